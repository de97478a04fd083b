/** crashers/guest.c, linked for Windows and for macOS, and crashed on this machine. LLVM's tools say where its parts lie. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, crasherPath, scratchFolder } from './crash';
import { amd64Context, kernelThread, machCore, minidumpOf } from './dumps';

export const GUEST_TOOLS = [
  'gcc',
  'clang-16',
  'lld-link-16',
  'ld64.lld-16',
  'llvm-lipo-16',
  'llvm-readobj-16',
  'dsymutil-16',
];
const SAVED = 'r8 r9 r10 r11 r12 r13 r14 r15 rdi rsi rbp rbx rdx rax rcx rsp rip'.split(' ');

function linked(script) {
  const cwd = scratchFolder();
  const env = { ...process.env, GUEST: crasherPath('guest.c') };
  const listing = execFileSync('sh', ['-ec', script], { cwd, env, encoding: 'utf8' });
  return { cwd, listing, read: (name) => readFileSync(join(cwd, name)) };
}

function crashed(cwd, ...args) {
  const output = execFileSync(build('host.c', 'gcc', ['-w'], cwd, 'host').program, args.map(String), { cwd });
  const word = (index) => output.readBigUInt64LE(8 * index);
  const registers = Object.fromEntries(SAVED.map((name, index) => [name, word(index)]));
  return {
    registers,
    stack: { address: registers.rsp, bytes: output.subarray(21 * 8) },
    pcs: [registers.rip, ...[17, 18, 19].map(word)].map((pc) => `0x${pc.toString(16)}`),
  };
}

export function windowsCrash(level = '-O2') {
  const { cwd, listing, read } = linked(`clang-16 --target=x86_64-pc-windows-msvc ${level} -c "$GUEST" -o guest.o
    lld-link-16 /dll /noentry /nodefaultlib /debug guest.o /out:guest.dll
    llvm-readobj-16 --file-headers --sections --coff-exports --coff-debug-directory guest.dll`);
  const number = (pattern) => Number(new RegExp(`${pattern}: (?:[^(\\n]*\\()?(\\w+)`, 's').exec(listing)[1]);
  const base = 0x7ff6_0000_0000 / 256;
  const text = ['VirtualAddress', 'PointerToRawData', 'RawDataSize'].map((key) => number(`Name: \\.text.*?${key}`));
  const { registers, stack, pcs } = crashed(
    cwd,
    'guest.dll',
    base + number('roomy\\s+RVA'),
    base + text[0],
    text[1],
    text[2],
  );
  const recordAt = number('Type: CodeView.*?PointerToRawData');
  const module = {
    base,
    size: number('SizeOfImage'),
    time: number('TimeDateStamp'),
    path: 'C:\\Tools\\Guest.dll',
    record: read('guest.dll').subarray(recordAt, recordAt + number('Type: CodeView.*?SizeOfData')),
  };
  const dump = minidumpOf({
    context: amd64Context(registers),
    stack,
    modules: [module],
    exception: [0xc000_0005, 0, 0x18],
  });
  return { dump, program: read('guest.dll'), pcs };
}

/** The core has the image's first bytes, as the kernel's would. `program` is fat. */
export function macCrash(flags = '-O2') {
  const { cwd, listing, read } = linked(`for cpu in arm64 x86_64; do
      clang-16 --target=$cpu-apple-macos11 -g -fno-stack-protector -fno-stack-check ${flags} -c "$GUEST" -o $cpu.o
      ld64.lld-16 -arch $cpu -platform_version macos 11 11 -e _roomy $cpu.o -o $cpu
    done
    llvm-lipo-16 -create arm64 x86_64 -output guest; dsymutil-16 --flat x86_64 -o dwarf
    llvm-objdump-16 --macho --private-headers --syms x86_64`);
  const [base, slide] = [0x1_0460_0000, 0x460_0000];
  const size = Number(/segname __TEXT.*?filesize (\d+)/s.exec(listing)[1]);
  const entry = Number.parseInt(/^(\w+) .* _roomy$/m.exec(listing)[1], 16) + slide;
  const { registers, stack, pcs } = crashed(cwd, 'x86_64', entry, base, 0, size);
  const headers = read('x86_64').subarray(0, 32 + read('x86_64').readUInt32LE(20));
  const segments = [{ address: base, bytes: headers, size, protection: 5 }, stack];
  const core = machCore({ threads: [kernelThread(registers, [14, 4, 0x18])], segments });
  return {
    core,
    program: read('guest'),
    thin: read('x86_64'),
    dwarf: read('dwarf'),
    pcs,
    uuid: /uuid (\S+)/.exec(listing)[1],
  };
}
