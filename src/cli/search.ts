import type { Command } from 'commander';
import { type HitDescription, hitDescriber, type RegisterHit, registersPointingAt } from '../analysis/search/describe';
import { planSearch, type SearchPlan } from '../analysis/search/plan';
import { scan } from '../analysis/search/scan';
import { withAddresses } from '../analysis/search/targets';
import { hex, inRadix, type Radix } from '../bytes/notation';
import { Refusal } from '../bytes/refusal';
import { streamOf } from '../bytes/source';
import { harmlessJson, printable } from '../bytes/text';
import type { Core } from '../model/core';
import { SEARCH_KINDS, type SearchQuery, type SearchScope } from '../model/search';
import { scopeAt } from '../worker/queries/variables';
import { type CallOptions, calledCore } from './open';
import { print } from './standard-output';

interface SearchOptions extends CallOptions, Partial<Record<SearchQuery['kind'], boolean>> {
  readonly ignoreCase?: boolean;
  readonly size?: string;
  readonly region?: bigint;
  readonly file?: boolean;
  readonly max?: bigint;
  readonly json?: boolean;
  readonly env?: boolean;
}

/** Hits are printed as they come, so there can be any number. */
interface Printer {
  begin(registers: readonly RegisterHit[]): string;
  hit(hit: HitDescription, index: number): string;
  readonly end: string;
}

function jsonPrinter({ threads }: Core): Printer {
  const owner = (thread?: number): object => ({ thread: threads[thread ?? -1]?.id, threadIndex: thread });
  return {
    begin(registers) {
      const listed = registers.map(({ thread, name, value }) => ({ ...owner(thread), name, value: hex(value) }));
      return `{"schema":1,${listed.length > 0 ? `"registers":${harmlessJson(listed)},` : ''}"hits":[`;
    },
    hit({ address, offset, length, region, symbol, thread, frame, shown }, index) {
      const place = { address: address === undefined ? undefined : hex(address), offset, length, region, symbol };
      return `${index > 0 ? ',' : ''}\n${harmlessJson({ ...place, ...owner(thread), frame, text: shown.join('') })}`;
    },
    end: '\n]}\n',
  };
}

function textPrinter(radix: Radix, prefix: string): Printer {
  const line = (...cells: (string | undefined)[]): string =>
    `${cells.map((cell) => printable(cell ?? '')).join('\t')}\n`;
  return {
    begin: (registers) =>
      registers.map(({ title, name, value }) => line(`$${name}`, title, '', inRadix(value, radix))).join(''),
    hit: ({ position, region, symbol, shown }) =>
      line(prefix + inRadix(position, radix), region, symbol, shown.join('')),
    end: '',
  };
}

function scopeOf({ memory }: Core, { file, region: address }: SearchOptions): SearchScope {
  if (address === undefined) return { space: file ? 'file' : 'memory' };
  const { start = address, end } = memory.regionAt(address) ?? {};
  memory.requireReadable(start, start + 1n);
  return { space: 'memory', start, end };
}

export async function search(
  path: string,
  text: string | undefined,
  options: SearchOptions,
  command: Command,
): Promise<void> {
  const kind = [...SEARCH_KINDS, 'strings' as const].find((each) => options[each]) ?? 'text';
  if (!text && kind !== 'strings') command.error('error: give the text to search for');
  if (options.size && kind !== 'number') command.error('error: --size goes only with --number');
  const query: SearchQuery = {
    kind,
    text: text ?? '',
    ignoresCase: options.ignoreCase,
    size: Number(options.size) || undefined,
  };
  const core = await calledCore(path, options);
  const scope = scopeOf(core, options);
  let plan: SearchPlan;
  try {
    plan = planSearch(
      core,
      withAddresses(query, () => scopeAt(core, 0, 0)),
      scope,
    );
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    command.error(`error: ${printable(error.message)}`);
  }

  const radix = core.radix ?? 'hex';
  const printer = options.json ? jsonPrinter(core) : textPrinter(radix, options.file ? '@' : '');
  const describe = hitDescriber(core, scope.space, query, { radix, showEnvironment: options.env ?? false });
  const max = Number(options.max ?? Number.POSITIVE_INFINITY);
  let count = 0;
  print(printer.begin(options.region === undefined ? registersPointingAt(core, plan.query) : []));
  for await (const { hits } of scan(plan, (offset, size) => streamOf(core.source, offset, size))) {
    if (hits.length > 0)
      print(
        hits
          .slice(0, max - count)
          .map((hit) => printer.hit(describe(hit), count++))
          .join(''),
      );
    if (count >= max) break;
  }
  print(printer.end);
  if (count === 0 && !options.json)
    process.stderr.write(`Nothing was found in ${options.file ? 'the file' : 'memory'}.\n`);
}
