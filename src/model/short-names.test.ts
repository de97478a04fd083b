import { expect, test } from 'vitest';
import { shortName } from './short-names';

test.each([
  ['main', 'main'],
  ['shop::Order::total(int) const', 'shop::Order::total'],
  ['double std::__invoke_impl<double, main()::{lambda()#1}&>(std::__invoke_other, F&&)', 'std::__invoke_impl'],
  ['std::vector<int, std::allocator<int> >::operator[](unsigned long)', 'std::vector::operator[]'],
  ['std::function<void (int)>::operator()(int) const', 'std::function::operator()'],
  ['std::ostream& std::operator<< <std::char_traits<char> >(std::ostream&, char const*)', 'std::operator<<'],
  ['bool operator< <int>(A<int> const&, A<int> const&)', 'operator<'],
  ['Handle<T>::operator->() const', 'Handle::operator->'],
  ['Handle::operator bool() const', 'Handle::operator bool'],
  ['operator new[](unsigned long)', 'operator new[]'],
  ['unsigned long const* (anonymous namespace)::find<3>(int (*)(int)) [clone .cold]', 'find'],
  ['decltype (f()) call<F>(F)', 'call'],
  ['Pool::run() const::{lambda(int)#2}::operator()(int) const', 'Pool::run::{lambda#2}::operator()'],
  ['main()::<lambda(int)>::operator()', 'main::<lambda>::operator()'],
  ['std::__cxx11::basic_string<char>::~basic_string[abi:v160006]()', 'std::basic_string::~basic_string'],
  ['<alloc::vec::Vec<T, A> as core::ops::Index<I>>::index', '<alloc::vec::Vec as core::ops::Index>::index'],
  ['core::ptr::drop_in_place::<fn() -> u8>', 'core::ptr::drop_in_place'],
  ['core::slice::<impl [T]>::len', 'core::slice::<impl [T]>::len'],
  ['net/http.(*Server).Serve', 'net/http.(*Server).Serve'],
  ['-[Order(Tax) total:]', '-[Order(Tax) total:]'],
  ['cut<off', 'cut<off'],
])('%s is %s for short', (name, short) => expect(shortName(name)).toBe(short));
