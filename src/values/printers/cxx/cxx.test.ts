import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lazy } from '../../../bytes/lazy';
import { build, scratchFolder } from '../../../testing/crash';
import { crashOf, knownValues, TOKEN } from '../../../testing/known-values';
import { lacks } from '../../../testing/needs';
import { childrenOf } from '../../describe';
import { unaliased } from '../../types';
import { viewOf } from '../../view-of';

const BUILDS = [
  ['g++', '-O0 -D_GLIBCXX_USE_CXX11_ABI=0'],
  ['g++', '-O2'],
  ['clang++-16', '-O0'],
  ['clang++-16', '-O2'],
  ['clang++-16', '-O0 -stdlib=libc++'],
  ['clang++-16', '-O2 -stdlib=libc++'],
  ['powerpc-linux-gnu-g++', '-O0 -static', 'qemu-ppc'],
];

/** As the program's `show` writes it. */
function shapeOf(value) {
  const view = viewOf(value);
  if (view.unavailable) return view.text;
  if (view.string) return view.string.text;
  if (view.target) return shapeOf(view.target());
  if (!view.children) return /^0x/.test(view.scalar) ? null : Number(view.scalar);
  const children = childrenOf(value, view, 0, 10_000);
  if (view.length !== undefined) expect(children.length).toBe(Number(view.length));
  return children.map(({ key, value }) => (key ? [shapeOf(key), shapeOf(value)] : shapeOf(value)));
}

describe.each(BUILDS)('%s %s', { timeout: 300_000 }, (compiler, flags, ...emulator) => {
  const needs = [compiler, ...(emulator.length > 0 ? emulator : ['kernel cores'])];
  const it = test.skipIf(lacks(...needs));
  const files = lazy(() =>
    crashOf('containers.cc', compiler, ['-g', '-w', '-std=c++20', ...flags.split(' ')], emulator),
  );
  const crashed = lazy(() => knownValues(files()));

  it('containers hold what the program says', () => {
    const { known, main } = crashed();
    expect(known).toHaveLength(60);
    for (const [name, json] of known) expect.soft(shapeOf(main.value(name)), name).toEqual(JSON.parse(json));
  });

  it('without the types of their nodes too', () => {
    const program = `${files().program}.renamed`;
    const bytes = readFileSync(files().program, 'latin1')
      .replace(/_node</g, '_nodX<')
      .replace(/\0pair</g, '\0paiX<');
    writeFileSync(program, bytes, 'latin1');
    const { known, main } = knownValues({ ...files(), program });
    for (const [name, json] of known) expect.soft(shapeOf(main.value(name)), name).toEqual(JSON.parse(json));
  });

  it('a VALUE has the keys of the contract, and the raw members are at hand', () => {
    const { print } = crashed().main;
    expect(print('many')).toMatchObject({ length: 1500, children: { length: 200, 199: { value: '597' } } });
    expect(print('zeros')).toMatchObject({ string: 'a\0b', length: 3, text: '"a\\000b"' });
    expect(print('byName').children[0]).toMatchObject({ key: { string: 'ink' }, text: '{value = 4, name = "black"}' });
    expect(print('hashed["odd"]').text).toBe('length 2 {1, 3}');
    expect(print('shared').text).toMatch(/^0x\w+ \(strong 2, weak 1\)$/);
    expect(print('*shape').type).toBe('Square');
    expect(print('numbers', { isRaw: true }).text).toMatch(/_M_start = 0x|__begin_ = 0x/);
    expect(print('brief', { isRaw: true }).children[0].name).toMatch(/^(_M_dataplus|__r_|__rep_)$/);
  });

  it('expressions reach into them', () => {
    const { print } = crashed().main;
    const answers = {
      'many[1499]': '4497',
      'bits[69]': '1',
      'queued[0]': '1497',
      'three[2] + some[0]': '8',
      'names[1][0]': '103',
      'wide[5]': '937',
      'squares[1400]': '1960000',
      'squares[numbers[2]]': '16',
      'byName["pen"].value': '3',
      "twice['a']": '1.5',
      'mixed[2][0]': '2',
      'mixed.2.1': '2.5',
      'both.first': '1',
      'present->value': '5',
      '(*present).value': '5',
      '*third': '0.5',
      'owned->value + (*shared).value + weak->value': '20',
      'current->value': '6',
      'shape->edge': '7',
      'several[2]': '6',
      'stacked[1]': '2',
      'items[1].name.size()': '34',
      'numbers.front() * 10 + numbers.back()': '35',
      'empty.empty()': '1',
      'numbers.empty()': '0',
      'owned.get()->value == owned->value': '1',
    };
    for (const [text, value] of Object.entries(answers)) expect.soft(print(text).value, text).toBe(value);
    const refusals = {
      'numbers[5]': /outside its 5 elements/,
      'three[3]': /outside its 3 elements/,
      'byName["cap"]': /no such key/,
      'noMap[0]': /no such key/,
      '*unowned': /is null/,
      'expired->value': /has expired/,
      '*absent': /is empty/,
      'empty.back()': /has no back/,
      'numbers.get()': /only for smart pointers/,
    };
    for (const [text, why] of Object.entries(refusals)) expect.soft(() => print(text), text).toThrow(why);
  });

  it('damage costs one value', () => {
    const { print } = crashed().damaged;
    for (const name of [
      'huge',
      'wild',
      'backwards',
      'ring',
      'loop',
      'tree',
      'dangling',
      'huge[0]',
      'tree[0]',
      'late[3000]',
    ]) {
      const { unavailable, children, length } = print(name);
      expect.soft([unavailable, children, length], name).toEqual(['damaged', undefined, undefined]);
    }
    // The old ABI's list has no length, so all of it is walked first.
    if (!flags.includes('ABI=0')) expect(print('late[2999]').value).toBe('8');
    expect(print('sound').text).toBe('length 2 {4, 5}');
    expect(print('partly').children.map((each) => each.unavailable ?? each.text)).toEqual([
      'length 1 {1}',
      'damaged',
      'length 1 {3}',
    ]);
    const reasons = (name) => print(name).children.map(({ children: [each] }) => each.unavailable ?? each.text);
    expect(reasons('filled')).toEqual(Array(13).fill('damaged'));
  });

  it('a spent budget leaves a value its line', () => {
    const [{ print }, manner] = [crashed().main, { budget: { left: 5 } }];
    expect(print('numbers', manner).children).toHaveLength(5);
    expect(print('numbers', manner)).toMatchObject({ text: 'length 5 {3, -1, 4, 1, 5}', children: undefined });
  });

  it('the environment’s values stay masked', () => {
    const { print } = crashed().main;
    expect(print('secret').string).toBe('key ••••••');
    expect(print('secret', {}).string).toBe(`key ${TOKEN}`);
    expect(print('secret[6]').value).toBeUndefined();
    expect(print('secretBytes').children).toBeUndefined();
    expect(print('secrets').children[0]).toMatchObject({ key: { string: '••••••' }, string: 'key ••••••' });
  });
});

describe.skipIf(lacks('kernel cores', 'clang++-16'))(
  'a unit that only receives its values',
  { timeout: 120_000 },
  () => {
    test.each(['-stdlib=libstdc++', '-D_GLIBCXX_USE_CXX11_ABI=0', '-stdlib=libc++'])('%s', (library) => {
      const [flags, folder] = [['-w', '-std=c++17', '-O1', library], scratchFolder()];
      const caller = build(
        'values/received.cc',
        'clang++-16',
        [...flags, '-c', '-DCALLER'],
        folder,
        'caller.o',
      ).program;
      const { print, value } = knownValues(crashOf('received.cc', 'clang++-16', [...flags, '-g', caller])).frameOf(
        'receive',
      );
      expect(unaliased(value('brief').plain.target()).isDeclaration).toBe(true);
      expect(['brief', 'lengthy', 'part', 'number', 'several[1]'].map((name) => print(name).text)).toEqual([
        '"brief"',
        '"too long to lie within the string"',
        '"in registers"',
        'optional(7)',
        '"second"',
      ]);
    });
  },
);
