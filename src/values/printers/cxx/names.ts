/** Matches these templates in `std`, within any inline namespace: `__cxx11`, `__1`, `__ndk1`, `__debug`. */
export const std = (names: string): RegExp => new RegExp(`^std::(?:__\\w+::)*(?:${names})<`);
