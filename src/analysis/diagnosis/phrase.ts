/** Sentences whose addresses, names and instructions the page shows as links. */
import type { Place } from '../../bytes/field';
import { inRadix } from '../../bytes/notation';
import { baseName } from '../../bytes/text';
import { type Core, codeSpaceName } from '../../model/core';
import { shortName } from '../../model/short-names';
import type { Frame } from '../../unwind/backtrace';
import { nameCode } from '../explain';

export interface Span {
  readonly text: string;
  /** `code` and `name` go between backticks in plain text. */
  readonly style?: 'code' | 'name' | 'address' | 'source';
  /** Set for text from the core, which may hold a secret. */
  readonly isQuoted?: boolean;
  readonly link?: Place;
  /** The frame that it stands for, and the index of that frame's thread. */
  readonly frame?: number;
  readonly thread?: number;
}

export type Phrase = readonly Span[];

export function say(texts: TemplateStringsArray, ...parts: readonly (string | number | Span | Phrase)[]): Phrase {
  const spansOf = (part: (typeof parts)[number] = ''): Phrase =>
    typeof part !== 'object' ? [{ text: String(part) }] : 'text' in part ? [part] : part;
  return texts.flatMap((text, index) => [{ text }, ...spansOf(parts[index])]).filter(({ text }) => text !== '');
}

export function phraseText(phrase: Phrase): string {
  return phrase.map(({ text, style }) => (style === 'code' || style === 'name' ? `\`${text}\`` : text)).join('');
}

/** Says whose frames they are, where the phrase has not said. */
export function inThread(phrase: Phrase, thread: number): Phrase {
  return phrase.map((span) => (span.frame === undefined ? span : { thread, ...span }));
}

export function addressSpan({ radix = 'hex' }: Core, position: bigint): Span {
  return {
    text: position === 0n ? '0' : inRadix(position, radix),
    style: 'address',
    link: { space: 'memory', position },
  };
}

/** A longer name is mostly template arguments, and would bury the sentence. */
const MAX_WHOLE_NAME = 80;

const spoken = (name: string): string =>
  name.length > MAX_WHOLE_NAME ? shortName(name) : name.replace(/\) const$/, ')');

/** "`Order::total()`, order.cc:88", or as much of it as is known. */
export function frameSpans(core: Core, frames: readonly Frame[], frame: number): Phrase {
  const { pc = 0n, place = {} } = frames[frame] ?? {};
  const link: Place = { space: codeSpaceName(core), position: pc };
  const name: Span = place.function
    ? { text: spoken(place.function), style: 'name', link, frame }
    : { text: nameCode(core, pc) ?? inRadix(pc, core.radix ?? 'hex'), style: 'address', link, frame };
  return place.file
    ? say`${name}, ${{ text: `${baseName(place.file)}:${place.line}`, style: 'source', frame }}`
    : [name];
}
