import type { Value } from '../value';
import type { View } from '../view';

/** Shows one kind of container by what it holds, without the library's inner parts. */
export interface Printer {
  /** Of the type's name, without typedefs and inline namespaces, like `std::vector<int,std::allocator<int>>`. */
  readonly name: RegExp;
  /** Nothing, or a `NoSuchMember`, for a layout that it does not know. The next printer is then tried. */
  view(value: Value): View | undefined;
}
