// Which folder of src/ may import which. docs/architecture.md gives the reasons.
const BELOW_ENGINE = 'bytes model formats symbols unwind values runtimes analysis report debuginfod'.split(' ');
const MAY_IMPORT = {
  bytes: [],
  model: ['bytes'],
  arch: ['bytes', 'model'],
  os: ['bytes', 'model'],
  elf: ['bytes', 'model'],
  macho: ['bytes'],
  formats: ['bytes', 'model', 'arch', 'os', 'elf', 'macho'],
  symbols: ['bytes', 'model', 'elf', 'macho'],
  unwind: ['bytes', 'model'],
  values: ['bytes', 'model', 'unwind'],
  runtimes: ['bytes', 'model', 'symbols', 'unwind'],
  analysis: ['bytes', 'model', 'symbols', 'unwind', 'values', 'runtimes'],
  report: ['bytes', 'model', 'unwind', 'values', 'analysis'],
  debuginfod: ['bytes'],
  engine: [...BELOW_ENGINE, 'elf'],
  node: [...BELOW_ENGINE, 'engine'],
  worker: [...BELOW_ENGINE, 'engine'],
  cli: [...BELOW_ENGINE, 'engine', 'node', 'worker'],
  library: [...BELOW_ENGINE, 'engine', 'node', 'worker'],
  fetcher: ['bytes', 'debuginfod'],
  store: ['bytes', 'model', 'debuginfod', 'fetcher', 'worker', 'samples'],
  samples: ['bytes'],
  ui: ['bytes', 'model', 'debuginfod', 'worker', 'store', 'samples'],
};

const TESTS = '\\.test\\.ts$|^src/testing/';

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) =>
      rule(
        `layer-${folder}`,
        { path: `^src/${folder}/` },
        { path: '^src/', pathNot: `^src/(${[folder, ...allowed].join('|')})/` },
      ),
    ),
    rule('unlisted-folder', { path: '^src/[^/]+/', pathNot: `^src/(${Object.keys(MAY_IMPORT).join('|')})/` }, {}),
    rule(
      'page-takes-only-types-from-worker',
      { path: '^src/(store|ui)/' },
      { path: '^src/worker/', dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'formats-stand-alone',
      { path: '^src/formats/([^/]+)/' },
      { path: '^src/formats/[^/]+/', pathNot: '^src/formats/$1/' },
    ),
    rule('no-cycle', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    exclude: TESTS,
    doNotFollow: 'node_modules',
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
