/**
 * QEMU's own cores lack the floating-point registers, and it writes none for some CPUs. So GDB reads the crashed
 * program through QEMU's stub, and what it finds is laid out here as the kernel would. The program must be static.
 */
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerNames } from '../arch/slots';
import { bytesOf, elfCore } from './build';

const [NT_FPREGSET, NT_PPC_VMX, NT_ARM_VFP] = [2, 0x100, 0x400];
const pairs = (count, named) => Array.from({ length: count }, (_, at) => named(2 * at)).join(' ');
const blank = (count) => ' -'.repeat(count);
const POWER = {
  general: `r0..r31 pc msr - ctr lr xer cr${blank(9)}`,
  sets: { [NT_FPREGSET]: [8, 'f0..f31 fpscr'] },
};

/** In GDB's names. Each set has the size of its slots. */
const CPUS = {
  aarch64: { general: 'x0..x30 sp pc cpsr', sets: { [NT_FPREGSET]: [16, 'v0..v31 -'] } },
  arm: { general: 'r0..r12 sp lr pc cpsr -', sets: { [NT_ARM_VFP]: [8, 'd0..d31 -'] } },
  ppc: POWER,
  ppc64: { ...POWER, sets: { ...POWER.sets, [NT_PPC_VMX]: [16, 'vr0..vr31 - -'] } },
  s390x: { general: `pswm pswa r0..r15${blank(9)}`, sets: { [NT_FPREGSET]: [8, '- f0..f15'] } },
  mips: {
    general: `- - - - - - zero at v0 v1 a0..a3 t0..t7 s0..s7 t8 t9 k0 k1 gp sp s8 ra lo hi pc bad sr cause -`,
    sets: { [NT_FPREGSET]: [4, `${pairs(16, (even) => `f${even + 1} f${even} - -`)} - -`] },
  },
  m68k: { general: 'd1..d7 a0..a5 fp d0 sp - ps pc -', sets: { [NT_FPREGSET]: [12, 'fp0..fp7 -'] }, idAt: 22, at: 70 },
  riscv64: {
    general: 'pc ra sp gp tp t0..t2 fp s1 a0..a7 s2..s11 t3..t6',
    sets: { [NT_FPREGSET]: [8, 'ft0..ft7 fs0 fs1 fa0..fa7 fs2..fs11 ft8..ft11 -'] },
  },
  sparc64: {
    general: 'g0..g7 o0..o5 sp o7 l0..l7 i0..i5 fp i7 state pc npc y',
    sets: { [NT_FPREGSET]: [4, `f0..f31${blank(38)}`] },
  },
};

const READ_STATE = `
def pages(address):
    start, found = address & ~4095, b''
    try:
        while len(found) < 1 << 18: found += bytes(gdb.selected_inferior().read_memory(start + len(found), 4096))
    except gdb.MemoryError: pass
    return [start, found.hex()]
address = lambda text: int(gdb.parse_and_eval('(unsigned long) ' + text))
gdb.newest_frame().select()
state = dict(registers=gdb.execute('maint print cooked-registers', to_string=True), answer=answer,
             memory=[pages(address('$sp')), pages(address('&__init_array_start'))])
print('@', json.dumps(state))`;

function stateOf({ folder }, emulator, script) {
  const shell = `ulimit -c 0
    env -i "$@" -g stub ./crasher & guest=$!
    until [ -S stub ] || ! kill -0 $guest; do sleep 0.02; done
    timeout 100 gdb-multiarch -nx -batch crasher -ex 'target remote stub' -ex continue -x state.py -ex kill
    kill -KILL $guest`;
  writeFileSync(join(folder, 'state.py'), `import json, re\n${script}\n${READ_STATE}`);
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 26 };
  const { stdout, stderr } = spawnSync('bash', ['-c', shell, 'crash', ...emulator], options);
  const [, state] = /^@ (.*)/m.exec(stdout) ?? [];
  if (!state) throw new Error(`GDB could not read the program: ${stderr}`);
  return JSON.parse(state);
}

/** `answer` is what a Python script leaves under that name, when GDB runs it at the crash. Its thread's id is 1. */
export function runUnderGdb(built, cpu, emulator, script = 'answer = None') {
  const { registers, memory, answer } = stateOf(built, emulator, script);
  const header = readFileSync(built.program);
  const [size, littleEndian] = [4 * header[4], header[5] === 1];
  const values = new Map(
    [...registers.matchAll(/^ (\w+) .* 0x([\da-f]+)\s*$/gm)].map(([, name, digits]) => [name, digits]),
  );
  const slots = (width, names) =>
    Buffer.concat(
      registerNames(names).map((name) => {
        const digits = name === '-' ? '' : values.get(name);
        if (digits === undefined) throw new Error(`GDB has no register ${name}.`);
        const bytes = Buffer.from(digits.padStart(2 * width, '0').slice(-2 * width), 'hex');
        return littleEndian ? bytes.reverse() : bytes;
      }),
    );
  const { general, sets, idAt = size === 8 ? 32 : 24, at = size === 8 ? 112 : 72 } = CPUS[cpu];
  const status = bytesOf(at, littleEndian, [
    [12, 2, 11],
    [idAt, 4, 1],
  ]);
  const AT_ENTRY = bytesOf(size, littleEndian, [[0, size, 9]]);
  const notes = [
    ['CORE', 1, Buffer.concat([status, slots(size, `${general} -`)])],
    ['CORE', 6, Buffer.concat([AT_ENTRY, header.subarray(24, 24 + size), Buffer.alloc(2 * size)])],
    ...Object.entries(sets).map(([type, set]) => [type > NT_FPREGSET ? 'LINUX' : 'CORE', Number(type), slots(...set)]),
  ];
  const [, code, length] = /LOAD +\w+ (\w+) \w+ (\w+)/.exec(execFileSync('readelf', ['-lW', built.program]));
  const loads = [
    { address: Number(code), data: header.subarray(0, 4096), size: (Number(length) | 4095) + 1, flags: 5 },
    ...memory.map(([address, digits]) => ({ address, data: Buffer.from(digits, 'hex') })),
  ];
  const machine = littleEndian ? header.readUInt16LE(18) : header.readUInt16BE(18);
  const path = join(built.folder, 'stub.core');
  writeFileSync(path, elfCore({ bits: 8 * size, littleEndian, machine, notes, loads }));
  return { ...built, path, answer };
}
