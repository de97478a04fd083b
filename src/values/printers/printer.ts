import type { Value } from '../value';
import type { View } from '../view';

/** Shows one kind of container by what it holds, without the library's inner parts. */
export interface Printer {
  /** Of the type's whole name, without typedefs. */
  readonly name: RegExp;
  /**
   * Nothing, or a `NoSuchMember`, for a layout that it does not know. The next printer is then tried.
   * A wrapper gives only what it wraps, as `actual`, and perhaps a `text` to stand before that.
   */
  view(value: Value): View | undefined;
}
