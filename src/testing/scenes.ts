import { build, run } from './crash';

export const C_SCENES =
  `chain callback leftovers alloca in-libc assertion double-free threads null-call wild-call handler
  other-stack crash-handler`.split(/\s+/);

/** scenes.c for this machine, with its shared library. */
export function buildWithLibrary(compiler, flags) {
  const { folder } = build('library.c', compiler, [...flags, '-shared', '-fPIC'], undefined, 'librelay.so');
  return build(
    'scenes.c',
    compiler,
    [...flags, '-DLIBRARY', '-pthread', '-L.', '-lrelay', '-Wl,-rpath,$ORIGIN'],
    folder,
  );
}

/** By CPU: Debian's name for its cross compiler, and QEMU's. */
export const FOREIGN = {
  i386: ['i686-linux-gnu', 'i386'],
  aarch64: ['aarch64-linux-gnu', 'aarch64'],
  arm: ['arm-linux-gnueabihf', 'arm'],
  ppc64: ['powerpc64-linux-gnu', 'ppc64'],
  ppc: ['powerpc-linux-gnu', 'ppc'],
  s390x: ['s390x-linux-gnu', 's390x'],
  mips: ['mips-linux-gnu', 'mips'],
  m68k: ['m68k-linux-gnu', 'm68k'],
};

/** QEMU writes no cores for these. */
export const WITHOUT_CORES = { riscv64: ['riscv64-linux-gnu', 'riscv64'], sparc64: ['sparc64-linux-gnu', 'sparc64'] };

export function toolsFor(cpu) {
  const [triple, machine] = FOREIGN[cpu] ?? WITHOUT_CORES[cpu];
  const [compiler, qemu, sysroot] = [`${triple}-gcc`, `qemu-${machine}`, `/usr/${triple}`];
  // GDB 13 hangs on the signal frame of a CPU with SVE.
  const model = cpu === 'aarch64' ? ['-cpu', 'cortex-a72'] : [];
  return { compiler, qemu, sysroot, emulator: [qemu, ...model, '-s', '131072', '-L', sysroot] };
}

export const RECURSIONS = ['tiny', 'keeps', 'buffered', 'mutual', 'aligned', 'passing'];

/** The small programs' crashes, in C and C++. */
export function smallCrashes(...flags) {
  const [c, cxx] = [buildWithLibrary('gcc', flags), build('scenes.cc', 'g++', [...flags, '-pthread'])];
  return [
    ...[...C_SCENES, 'library'].map((scene) => run(c, { args: [scene] })),
    ...['method', 'sort', 'thread', 'throw'].map((scene) => run(cxx, { args: [scene] })),
  ];
}
