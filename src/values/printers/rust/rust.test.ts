import { describe, expect, test } from 'vitest';
import { lazy } from '../../../bytes/lazy';
import { crashOf, knownValues, TOKEN } from '../../../testing/known-values';
import { lacks } from '../../../testing/needs';
import { childrenOf } from '../../describe';
import { viewOf } from '../../view-of';

/** As Rust's `Debug` writes it. */
function debugText(value) {
  const view = viewOf(value);
  if (view.string) return JSON.stringify(view.string.text);
  if (view.target) return debugText(view.target());
  if (!view.children) return view.text.replace(/^\d+ '/, "'");
  const [name, isStruct] = [view.length === undefined ? (view.text ?? '') : '', view.length === undefined];
  const parts = childrenOf(value, view, 0, 10_000).map(({ name, key, value }) => {
    const label = key ? debugText(key) : isStruct && view.brackets === '{}' && name;
    return `${label ? `${label}: ` : ''}${debugText(value)}`;
  });
  if (name && parts.length === 0) return name;
  const [open, close] = isStruct && view.brackets === '{}' ? [' { ', ' }'] : view.brackets;
  return `${name}${open}${parts.join(', ')}${close}`;
}

describe.skipIf(lacks('kernel cores', 'rustc')).each(['0', '2'])('rustc, level %s', { timeout: 300_000 }, (level) => {
  const crashed = lazy(() =>
    knownValues(crashOf('containers.rs', 'rustc', ['--edition=2021', '-g', `-Copt-level=${level}`])),
  );

  test('containers, enums and scalars are as Debug writes them', () => {
    const { known, main } = crashed();
    expect(known).toHaveLength(60);
    for (const [name, text] of known) expect.soft(debugText(main.value(name)), name).toBe(text);
  });

  test('a VALUE has the keys of the contract, and says who holds it', () => {
    const { print } = crashed().main;
    expect(print('owned')).toMatchObject({ string: 'owned text', length: 10 });
    expect(print('squares')).toMatchObject({ length: 1500, children: { 7: { key: { value: '7' }, value: '49' } } });
    expect(print('some')).toMatchObject({ variant: 'Some', text: 'Some(5)', children: [{ value: '5' }] });
    expect(print('shared').text).toMatch(/^0x\w+ \(strong 2, weak 1\)$/);
    expect(print('*locked').text).toBe('(locked) length 2 [1, 2]');
    expect(print('lent').text).toBe('(borrowed) 8');
    expect(print('numbers', { isRaw: true }).text).toMatch(/len = 5/);
  });

  test('expressions see through pointers and wrappers', () => {
    const { print } = crashed().main;
    const answers = {
      'by_reference[2]': '4',
      'by_reference.len()': '5',
      'slice[1]': '-2',
      'array[1][0]': '3',
      'queued[1]': '-1',
      'hashed["odd"][1]': '3',
      'thinned[2998]': '2998',
      'by_name["pen"].0': '0.5',
      'tuple.1.0': '2.5',
      'some.0': '5',
      'chain.next.0.value': '2',
      'chain.next.value': '2',
      'shared.value': '3',
      'locked[1] + guard[0]': '3',
      'shared_slice[1]': '8',
      'messages[1].y': '-2',
      'numbers.len': '5',
    };
    for (const [text, value] of Object.entries(answers)) expect.soft(print(text).value, text).toBe(value);
    expect(() => print('array[2]')).toThrow(/outside its 2 elements/);
    expect(() => print('thinned[1]')).toThrow(/no such key/);
    expect(() => print('shared.next.value')).toThrow(/is None/);
  });

  test('damage costs one value', () => {
    const { print } = crashed().damaged;
    for (const name of ['huge', 'wild', 'hashed', 'tree', 'queued', 'counted'])
      expect.soft(print(name).unavailable, name).toBe('damaged');
    expect(print('sound').text).toBe('length 2 [4, 5]');
  });

  test('the environment’s values stay masked', () => {
    const { print } = crashed().main;
    expect(print('secret').string).toBe('key ••••••');
    expect(print('secret', {}).string).toBe(`key ${TOKEN}`);
    expect(print('secret_bytes').children).toBeUndefined();
  });
});
