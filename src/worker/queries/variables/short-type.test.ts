import { expect, test } from 'vitest';
import { withoutParameters } from '../../../model/qualified-names';
import { shortTypeName } from './short-type';

const STRING = 'std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >';

test.each([
  [
    `std::map<${STRING}, int, std::less<${STRING} >, std::allocator<std::pair<const ${STRING}, int> > >`,
    'map<string, int>',
  ],
  ['std::__1::set<int, std::__1::greater<int>, std::__1::allocator<int> >', 'set<int, greater<int>>'],
  ['const shop::Order::Line &', 'const Order::Line &'],
  ['alloc::vec::Vec<core::option::Option<u8>, alloc::alloc::Global>', 'Vec<Option<u8>>'],
  ['int (*)(const void *, const void *)', 'int (*)(const void *, const void *)'],
])('%s is written %s', (whole, short) => {
  expect(shortTypeName(whole)).toBe(short);
});

test.each([
  ['Order::total(int (*)(char)) const &', 'Order::total'],
  ['main::{lambda(int)#1}::operator()(int) const', 'main::{lambda(int)#1}::operator()'],
  ['Order::operator()', 'Order::operator()'],
  ['(anonymous namespace)::run', '(anonymous namespace)::run'],
])('%s is called as %s', (name, called) => {
  expect(withoutParameters(name)).toBe(called);
});
