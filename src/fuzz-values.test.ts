/** Damaged debug information and wrong expressions give values that say so, or refusals. `npm run fuzz` runs this too. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describedVariables, mannerOf } from './analysis/frame-values';
import { lazy } from './bytes/lazy';
import { Refusal } from './bytes/refusal';
import { memorySource } from './bytes/source';
import { openLocalCore } from './node/local-core';
import { REPORT_WRITERS } from './report';
import { withBinaries } from './symbols';
import { crasherPath, run, scratchFolder } from './testing/crash';
import { forCases, survives } from './testing/damage';
import { lacks } from './testing/needs';
import { sectionsIn } from './testing/sections';
import { backtrace } from './unwind/backtrace';
import { describe as described } from './values/describe';
import { evaluate } from './values/expressions';
import { frameScope } from './values/scope';

const shell = (script, cwd) =>
  execFileSync('sh', ['-ec', script], { cwd, stdio: 'pipe', encoding: 'utf8', maxBuffer: 1 << 26 });

const SOURCES = {
  'data.c': [
    'head',
    '*head.next',
    'settings',
    'grid[1]',
    'names',
    'wave',
    '*note',
    'sizeof(struct mixed)',
    'GREEN',
    'leaf::calls',
    '*(union word *)&head',
    'compare',
  ],
  'classes.cc': [
    '*this',
    '*shop::Item::latest',
    'shop::Item::kLimit',
    'field',
    'shop::State::Paid',
    'sizeof(shop::Box<short, 3>)',
    'hidden',
    'checkout::named',
  ],
  'containers.cc': [],
  'enums.rs': ['shapes[1]', '*boxed', 'pair.1', 'name.len()'],
};

/** @param after Runs on the linked program. */
function program(name, compiler, after = ':') {
  return lazy(() => {
    const folder = scratchFolder();
    shell(`${compiler} -o crasher ${crasherPath(`values/${name}`)}; ${after}`, folder);
    const bare = openLocalCore(run({ folder, program: join(folder, 'crasher') }).path, { coreOnly: true });
    const paths = shell('ls crasher *.dw[op] || :', folder).trim().split('\n');
    const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path))]));
    // With libc's own tables, the frames beyond qsort are reached.
    const libc = bare.modules.map(({ path }) => path).filter((path) => /libc\.so/.test(path) && existsSync(path));
    const others = Object.fromEntries(libc.map((path) => ['libc.so.6', readFileSync(path)]));
    const open = (changed) =>
      withBinaries(
        bare,
        Object.entries({ ...others, ...files, ...changed }).map(([name, bytes]) => ({
          name,
          source: memorySource(bytes),
        })),
      );
    return { folder, files, open, expressions: SOURCES[name] };
  });
}

function scopesOf(core) {
  const { frames } = backtrace(core, core.threads[0]);
  return frames.slice(0, 16).map((_, index) => frameScope(core, core.threads[0], frames, index));
}

function printed(text, scope, isRaw = false) {
  try {
    return described(evaluate(text, scope), text, { ...mannerOf(scope.core), isRaw });
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function useAll(core, expressions) {
  for (const write of Object.values(REPORT_WRITERS)) write(core, { variables: true });
  for (const [index, scope] of scopesOf(core).slice(0, 2).entries())
    for (const text of expressions) printed(text, scope, index === 1);
  for (const binary of core.binaries) Array.from(binary.debugInfo()?.globalsLike('e') ?? []);
}

/** By readelf, the entries of the first unit, with the offset of each attribute. */
function entriesIn(folder) {
  const listing = shell(`readelf -wi crasher | sed '/Unit @ offset 0x[1-9a-f]/q'`, folder);
  return listing
    .split(/^ <\d+></m)
    .slice(1)
    .map((text) => ({
      at: Number.parseInt(text, 16),
      tag: /DW_TAG_(\w+)/.exec(text)?.[1] ?? '',
      name: /DW_AT_name .*: (.*)/.exec(text)?.[1],
      attributes: new Map(
        [...text.matchAll(/<(\w+)> +DW_AT_(\w+)/g)].map(([, at, name]) => [name, Number.parseInt(at, 16)]),
      ),
    }));
}

const INDEXED = `gdb-multiarch -nx -batch -ex 'save gdb-index .' crasher; objcopy --add-section .gdb_index=crasher.gdb-index crasher`;
const [c, plain, classes, rust] = [
  program('data.c', 'gcc -O2 -g', INDEXED),
  program('data.c', 'gcc -O0 -gdwarf-4'),
  program('classes.cc', 'clang++-16 -std=c++17 -O1 -g -gpubnames'),
  program('enums.rs', 'rustc -g -C codegen-units=1 -C prefer-dynamic -C rpath'),
];
const TOOLS = ['kernel cores', 'gcc', 'g++', 'clang-16', 'dwp', 'llvm-dwp-16', 'gdb-multiarch', 'rustc'];

describe.skipIf(lacks(...TOOLS))('variables and types', () => {
  test.each([
    ['DWARF 5 with .gdb_index', c],
    ['clang’s with .debug_names', classes],
    ['DWARF 2', program('data.c', 'gcc -O2 -gdwarf-2')],
    ['type units', program('classes.cc', 'g++ -O1 -gdwarf-4 -fdebug-types-section')],
    ['a .dwo', program('classes.cc', 'g++ -O1 -g -gsplit-dwarf -fdebug-types-section')],
    [
      'GNU’s .dwp',
      program(
        'classes.cc',
        'g++ -O1 -gdwarf-4 -gsplit-dwarf -fdebug-types-section',
        'dwp -o crasher.dwp *.dwo; rm *.dwo',
      ),
    ],
    ['DWARF 5’s .dwp', program('data.c', 'gcc -O2 -g -gsplit-dwarf', 'llvm-dwp-16 -o crasher.dwp *.dwo; rm *.dwo')],
  ])('each section of %s', async (_, built) => {
    const { folder, files, open, expressions } = built();
    expect(printed(expressions[1], scopesOf(open({}))[0]).children.length).toBeGreaterThan(3);
    for (const [name, bytes] of Object.entries(files))
      for (const [section, place] of sectionsIn(join(folder, name))) {
        const cases = /info|types|loc|index|names/.test(section) ? 4 : 1;
        if (/^\.(debug_(?!line|gnu)|gdb_index)/.test(section) && place[1] > place[0])
          await survives(bytes, cases, (damaged) => useAll(open({ [name]: damaged }), expressions), place);
      }
  });

  /** Random bytes seldom make a type that holds itself, or one of an absurd size. */
  test.each([
    ['C', c],
    ['C++', classes],
    ['Rust', rust],
    // Too slow to build in every run.
    ...(process.env.FUZZ_SCALE ? [['C++’s containers', program('containers.cc', 'g++ -g -w -std=c++20')]] : []),
  ])('%s with references that lead elsewhere, and other numbers', (_, built) => {
    const { folder, files, open, expressions } = built();
    const [entries, [start]] = [entriesIn(folder), sectionsIn(join(folder, 'crasher')).get('.debug_info')];
    const places = (pattern) =>
      fc.constantFrom(
        ...entries.flatMap(({ attributes }) => [...attributes].flatMap(([name, at]) => (pattern.test(name) ? at : []))),
      );
    const targets = (pattern) => fc.constantFrom(...entries.flatMap(({ tag, at }) => (pattern.test(tag) ? at : [])));
    const edit = fc.oneof(
      fc.tuple(places(/^type$/), targets(/_type$|typedef/), fc.constant(4)),
      fc.tuple(places(/^type$/), targets(/structure|class|union|array/), fc.constant(4)),
      fc.tuple(places(/type|origin|specification|sibling|discr$/), targets(/./), fc.constant(4)),
      fc.tuple(
        places(/size|bound|count|offset|member_location|encoding|alignment|discr_value/),
        fc.constantFrom(0, 1, 3, 0x7f, 0xff),
        fc.constant(1),
      ),
    );
    return forCases(fc.array(edit, { minLength: 1, maxLength: 80, size: 'max' }), 12, (edits) => {
      const crasher = Buffer.from(files.crasher);
      for (const [at, value, size] of edits) crasher.writeUIntLE(value, start + at, size);
      useAll(open({ crasher }), expressions);
    });
  });

  test.each([
    ['C++', classes, 'item'],
    ['Rust', rust, 'pair'],
  ])('in %s, types that hold nothing but themselves come to an end', (_, built, name) => {
    const { folder, files, open, expressions } = built();
    const [[start], crasher] = [sectionsIn(join(folder, 'crasher')).get('.debug_info'), Buffer.from(files.crasher)];
    let owner;
    for (const { at, tag, attributes } of entriesIn(folder)) {
      if (/structure|class|union/.test(tag)) owner = at;
      if (/^(member|inheritance)$/.test(tag)) crasher.writeUInt32LE(owner, start + attributes.get('type'));
    }
    const core = open({ crasher });
    useAll(core, [...expressions, 'this->absent', '(shop::Named *)this']);
    const [{ children }] = scopesOf(core).flatMap((scope) => printed(name, scope) ?? []);
    expect(new Set(children.map(({ text }) => text))).toEqual(new Set(['<damaged type>']));
  });

  test.each([
    ['is outside its unit', () => 0x7fff_ffff],
    ['is the entry itself', ({ at }) => at],
    ['is the structure around it', (_, named) => named('mixed').at],
  ])('a member whose type %s costs that member alone', (_, target) => {
    const { folder, files, open } = plain();
    const [entries, [start]] = [entriesIn(folder), sectionsIn(join(folder, 'crasher')).get('.debug_info')];
    const named = (name) => entries.find((each) => each.name === name);
    const crasher = Buffer.from(files.crasher);
    crasher.writeUInt32LE(target(named('ratio'), named), start + named('ratio').attributes.get('type'));
    const leaves = (values, path) =>
      values.flatMap(({ name, text, children }) =>
        children && name !== 'ratio' ? leaves(children, `${path}.${name}`) : `${path}.${name} = ${text}`,
      );
    const [whole, damaged] = [{}, { crasher }].map((changed) =>
      scopesOf(open(changed)).flatMap((scope) => leaves(describedVariables(scope, {}), '')),
    );
    expect(whole.length).toBeGreaterThan(50);
    expect(whole.filter((line, index) => line !== damaged[index]).map((line) => line.split(' ')[0])).toEqual([
      '.m.ratio',
      '.m.ratio',
    ]);
  });

  test.each([
    [
      'C',
      plain,
      'head grid names note wave huge precise settings packed greeting p factor RED leaf next at x label point node compare_t struct union enum',
    ],
    [
      'C++',
      classes,
      'this shop Item Box latest field named stocked box items state made Named checkout amount class static_cast dynamic_cast',
    ],
    ['Rust', rust, 'shapes boxed pair name maybe Some len u8 i64 crasher Shape'],
  ])('any expression in %s', (_, built, names) => {
    const scopes = scopesOf(built().open({})).slice(0, 3);
    const words = (text) => fc.constantFrom(...text.split(' '));
    const atom = fc.oneof(
      words(names),
      words(names),
      words(
        `0 1 -1 64 0x7fffffffffffffff 0xffffffffffffffffffffffffffffffffff 1e999 0.0 09 'a' '\\x110000' '\\777' "a" $sp $pc $xmm0 $st0 $al true nullptr`,
      ),
    );
    const type = fc.tuple(
      fc.oneof(words('int char void double bool __int128 unsigned float uint8_t'), words(names)),
      words(' * ** & [4] [0] [0xffffffffffff] (*)[2] (*)() [9999][9999][9999]'),
    );
    const joined = (...parts) =>
      fc
        .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
        .map((all) => all.flat().join(' '));
    const { any } = fc.letrec((tie) => ({
      any: fc.oneof(
        { maxDepth: 4 },
        atom,
        joined(words('* & - ! ~ sizeof'), tie('any')),
        joined('(', tie('any'), words('+ - * / % << >> @ == < && | ^'), tie('any'), ')'),
        joined(tie('any'), words('. -> ::'), words(`${names} 0 size()`)),
        joined(tie('any'), '[', tie('any'), ']'),
        joined('(', type, ')', tie('any')),
        joined('{', type, '}', tie('any')),
      ),
    }));
    const jumble = fc.array(
      fc.oneof(
        atom,
        words('( ) [ ] { } < > >> * & :: . -> , ? : @ sizeof const int \' " $'),
        fc.string({ unit: 'binary' }),
      ),
    );
    return forCases(
      fc.oneof(
        any,
        any,
        jumble.map((parts) => parts.join(' ')),
      ),
      300,
      (text) => {
        for (const scope of scopes) printed(text, scope);
      },
    );
  });
});
