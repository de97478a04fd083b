/** Sentences that keep apart our own words and those that the process left. */
import type { Call } from './runtime';

export interface Message {
  readonly text: string;
  readonly address?: bigint;
}

export type Word = string | { readonly quote: Message } | { readonly code: string } | { readonly address: bigint };
export type Words = readonly Word[];

export function tell(texts: TemplateStringsArray, ...parts: readonly (Word | Words)[]): Words {
  return texts.flatMap((text, index) => [text, parts[index] ?? []].flat());
}

export function quoted(message: Message): Words;
export function quoted(message: Message | undefined): Words | undefined;
export function quoted(message: Message | undefined): Words | undefined {
  return message && [{ quote: message }];
}

export function cameThrough(call: Call | undefined): Words | undefined {
  return (
    call && tell`The end came through ${{ code: call.name.replace(/(?<=\w)\(.*/, '') }}, frame ${`${call.index}`}.`
  );
}

export function foundAt(message: Message | undefined, how = 'The message is'): Words | undefined {
  return message?.address === undefined ? undefined : tell`${how} at ${{ address: message.address }}.`;
}
