import type { Instruction, InstructionSet } from '../model/instructions';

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
      if (/^(push|call)$/.test(bare(mnemonic))) return { text: `[${prefix}sp-${bits / 8}]`, isWrite: true };
      const base = /^(pop|ret)$/.test(bare(mnemonic)) ? 'sp' : mnemonic === 'leave' ? 'bp' : undefined;
      return base && { text: `[${prefix}${base}]`, isWrite: false };
    },
    divides: /^i?div$/,
    jumps: /(^| )(call|jmp|ret)$/,
    isImpossible: bits === 64 ? (address) => BigInt.asIntN(48, address) !== BigInt.asIntN(64, address) : undefined,
  };
}

export const i386Instructions = x86(32);
export const x86_64Instructions = x86(64);
