import type { ByteSource } from '../bytes/source';
import type { Core } from '../model/core';

export interface Format {
  /** Goes by content alone, and reads only a little. */
  recognise(source: ByteSource): boolean;
  /** Throws a `Refusal` only when nothing can be shown. Lesser damage becomes a warning. */
  parse(source: ByteSource): Core;
}
