import { counted, withCommas } from './notation';

/** Input that cannot be used. The message is for the user: what is wrong, where, and what to do. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const FOLDER_MESSAGE = 'This is a folder. Open the core file that is inside it.';

export function overLimit(count: number | undefined, noun: string, limit: number): Refusal {
  const has =
    count === undefined
      ? `more than ${counted(limit, noun)}, which is the limit`
      : `${counted(count, noun)}, and the limit is ${withCommas(limit)}`;
  return new Refusal(`This core has ${has}.`);
}
