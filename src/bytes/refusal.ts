/** Input that cannot be used. The message is for the user: what is wrong, where, and what to do. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const FOLDER_MESSAGE = 'This is a folder. Open the core file that is inside it.';
