import { describe, expect, test } from 'vitest';
import { build, run } from '../testing/crash';
import { valuesAgainstGdb } from '../testing/gdb-values';
import { lacks } from '../testing/needs';

const BUILDS = [
  ['data.c', 'gcc', '-O0 -g'],
  ['data.c', 'gcc', '-O2 -g'],
  ['data.c', 'gcc', '-O2 -gdwarf-2'],
  ['data.c', 'gcc', '-Og -gdwarf-3 -gstrict-dwarf'],
  ['data.c', 'gcc', '-O3 -gdwarf-4'],
  ['data.c', 'gcc', '-O2 -g -flto'],
  ['data.c', 'clang-16', '-O0 -g'],
  ['data.c', 'clang-16', '-O2 -gdwarf-4'],
  ['data.c', 'clang-16', '-O2 -g'],
  ['classes.cc', 'g++', '-O0 -g'],
  ['classes.cc', 'g++', '-O2 -g -fdebug-types-section'],
  ['classes.cc', 'g++', '-O1 -gdwarf-4 -fdebug-types-section'],
  ['classes.cc', 'clang++-16', '-O0 -g -std=c++17 -fdebug-types-section'],
  ['classes.cc', 'clang++-16', '-O2 -g -std=c++17'],
];

describe.skipIf(lacks('kernel cores', 'gcc', 'g++', 'clang-16', 'gdb-multiarch'))(
  'on x86-64, every scalar is GDB’s',
  () => {
    test.each(BUILDS)('%s by %s %s', (name, compiler, flags) => {
      const { compared, spoiled, differences } = valuesAgainstGdb(
        run(build(`values/${name}`, compiler, flags.split(' '))),
      );
      console.log(`${name} ${compiler} ${flags}: ${compared} values`);
      expect(differences).toEqual([]);
      if (!compiler.startsWith('clang')) expect(spoiled).toEqual([]);
      expect(compared).toBeGreaterThan(20);
    });
  },
);
