import type { Instruction, InstructionSet } from '../model/instructions';
import { x86Flow } from './flow';

const ONLY_READS =
  /^(cmp(?!xchg)|test|push|call|l?jmp|i?div|i?mul|bt$|fi?(ld|add|sub|mul|div|com)|fxrstor|xrstor|v?ldmxcsr)/;
const NO_ACCESS = /^(lea|nop|prefetch)/;

function bare(mnemonic: string): string {
  return mnemonic.split(' ').at(-1) ?? '';
}

/** The size goes without saying where the other operand is a general register of that size. */
function tidy({ mnemonic, operands }: Instruction): string {
  const needsSize = /^mov[sz]x|^cvt|^s[ah][lr]|^ro[lr]/.test(mnemonic) || !/(^|, )[a-z]\w{1,3}(,|$)/.test(operands);
  return operands.replace(/ ([+-]) /g, '$1').replace(/(\w+) ptr /g, needsSize ? '$1 ' : '');
}

const PRIVILEGED =
  /^(hlt|cli|sti|in(s[bwd]?|t|vd|vlpg|vpcid)?|out(s[bwd]?)?|(rd|wr)msr|rdpmc|rdtscp?|l[gil]dt|ltr|lmsw|clts|wbinvd|swapgs|sys(ret|exit)q?|xsetbv)$/;
const ALIGNED_MOVES = /^vmov(ap[sd]|dqa\d*|nt(p[sd]|dqa?))$/;
const ANY_ALIGNMENT = /^(v|mov(u|dqu|[dq]$|[lh]p|ddup)|lddqu|pcmp[ei]str|p(insr|extr|mov[sz]x)|cvt)|s[sd]$/;

function alignmentOf({ mnemonic, operands }: Instruction): number | undefined {
  const name = bare(mnemonic);
  if (/^x(save|rstor)/.test(name)) return 64;
  if (/^(fx(save|rstor)|cmpxchg16b)/.test(name)) return 16;
  const vector = /\b([xyz])mm/.exec(operands)?.[1];
  if (!vector || (ANY_ALIGNMENT.test(name) && !ALIGNED_MOVES.test(name))) return undefined;
  return 16 << 'xyz'.indexOf(vector);
}

function x86(bits: 32 | 64): InstructionSet {
  const prefix = bits === 64 ? 'r' : 'e';
  function register(name: string): readonly [string, number?] {
    const [, numbered, size] = /^(r\d+)([dwb])$/.exec(name) ?? [];
    if (numbered) return [numbered, size === 'd' ? 32 : size === 'w' ? 16 : 8];
    const [, wide, stem, low] = /^(e?)([a-d]x|[sd]i|[sb]p)(l?)$/.exec(name.replace(/^([a-d])l$/, '$1xl')) ?? [];
    return stem ? [prefix + stem, wide ? 32 : low ? 8 : 16] : [name];
  }
  return {
    alignment: 1,
    capstone: { arch: 3, mode: bits === 64 ? 8 : 4 },
    tidy,
    register,
    writes: (mnemonic, index) =>
      NO_ACCESS.test(bare(mnemonic)) ? undefined : index === 0 && !ONLY_READS.test(bare(mnemonic)),
    impliedOperand({ mnemonic }) {
      if (/^(push(f[dq]?)?|call)$/.test(bare(mnemonic))) return { text: `[${prefix}sp-${bits / 8}]`, isWrite: true };
      const base = /^(pop|ret)$/.test(bare(mnemonic)) ? 'sp' : mnemonic === 'leave' ? 'bp' : undefined;
      return base && { text: `[${prefix}${base}]`, isWrite: false };
    },
    hidesAccess: /(^| )(push|pop|enter|xlat|v?maskmov|[il]?ret|l?call|bt|x(save|rstor)|movdir|enqcmd|tile|u?monitor)/,
    isPrivileged: ({ mnemonic, operands }) => PRIVILEGED.test(bare(mnemonic)) || /\b[cd]r\d\b/.test(operands),
    flow: x86Flow(prefix),
    alignmentOf,
    divides: /^i?div$/,
    jumps: /(^| )(call|jmp|ret)$/,
    isImpossible: bits === 64 ? (address) => BigInt.asIntN(48, address) !== BigInt.asIntN(64, address) : undefined,
  };
}

export const i386Instructions = x86(32);
export const x86_64Instructions = x86(64);
