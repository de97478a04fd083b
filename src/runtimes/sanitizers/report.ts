/** AddressSanitizer keeps what it prints in a mapping of its own, and copies that for the report that ends the process. */
import type { Core } from '../../model/core';
import { searchable, textsIn, wordsAt } from '../memory';
import type { Ending } from '../runtime';
import type { Message } from '../words';

const PAGE_SIZE = 4096;
const BUFFER_SIZE = 1 << 16;
const HELD_REACH = 4096;
/** A program's own copy of such words would also have to begin a page, and have the process's id. */
const START = /^(AddressSanitizer:DEADLYSIGNAL\n)?\n?={65}\n/g;
const MAX_MAPPING = 8 << 20;

export interface Report {
  /** Like `AddressSanitizer`. */
  readonly tool: string;
  /** Like `heap-use-after-free`. */
  readonly bug?: string;
  readonly error: Message;
  readonly details: readonly Message[];
}

function reportAt(core: Core, start: bigint): Report | undefined {
  if (textsIn(core, start, 100, START).length === 0) return undefined;
  const length = core.memory.string(start, BUFFER_SIZE)?.byteLength ?? BUFFER_SIZE;
  const last = textsIn(core, start, length, /==(\d+==ERROR: \w+Sanitizer: [^\n]+)/g).at(-1);
  const [prefix = '', pid, tool] = /^(\d+)==ERROR: (\w+): /.exec(last?.text ?? '') ?? [];
  if (last?.address === undefined || !tool || (core.process.pid ?? Number(pid)) !== Number(pid)) return undefined;
  const { address, text } = last;
  const rest = (pattern: RegExp): Message[] => textsIn(core, address, length - Number(address - start), pattern);
  return {
    tool,
    bug: rest(/SUMMARY: \w+: ([A-Za-z-]{4,40})[ \n:]/g)[0]?.text,
    error: { text: text.slice(prefix.length).replace(/ at pc 0x.*|:$/, ''), address: address + BigInt(prefix.length) },
    details: rest(/\n((?:READ|WRITE) of size [^\n]+|0x\w+ is located [^\n]+)/g).slice(0, 2),
  };
}

/** The copy that the dying frames hold, as a pointer and a capacity. That of a report which was
 * survived is unmapped. A bare pointer may be a stale one to the original, so it needs frames of the sanitizer too.
 */
export function heldReport(ending: Ending, isFromSanitizer: boolean): Report | undefined {
  const words = wordsAt(ending.core, ending.state.sp, HELD_REACH);
  const isPages = (value = 0n): boolean => value > 0n && value % BigInt(PAGE_SIZE) === 0n;
  for (const [at, start] of words.entries()) {
    const capacity = words[at + 1] ?? 0n;
    const isVector = isPages(start) && (isFromSanitizer || (isPages(capacity) && capacity <= MAX_MAPPING));
    const report = isVector ? reportAt(ending.core, start) : undefined;
    if (report) return report;
  }
  return undefined;
}

/** The latest report, fatal or not. */
export function latestReport(core: Core): Report | undefined {
  const mappings = core.memory.regions.filter(({ kind, dumpedSize }) => kind === 'heap' && dumpedSize <= MAX_MAPPING);
  for (const { start, length } of searchable(mappings.sort((a, b) => a.dumpedSize - b.dumpedSize)))
    for (let at = 0; at < length; at += PAGE_SIZE) {
      const report = reportAt(core, start + BigInt(at));
      if (report) return report;
    }
  return undefined;
}
