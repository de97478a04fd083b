import { lacksOf } from '../analysis/frame-text';
import { MASK } from '../analysis/secrets';
import { shownProcess } from '../analysis/secrets/process';
import { type AddressSpace, coverageIn } from '../model/address-space';
import { binaryAt, type Core, type Process, type ProcessString } from '../model/core';
import { splitVariable } from '../model/initial-stack';
import { heldSize, type Region } from '../model/region';
import type { FactRow, Queries, RegionRow } from './protocol';

const IDENTITY: readonly (readonly [keyof Process, string])[] = [
  ['name', "The program's name, as the kernel kept it"],
  ['executable', 'The path given to exec'],
  ['commandLine', 'The start of the command line'],
  ['pid', 'Process id'],
  ['ppid', 'Parent process'],
  ['pgrp', 'Process group'],
  ['sid', 'Session'],
  ['uid', 'Real user id'],
  ['euid', 'Effective user id'],
  ['gid', 'Real group id'],
  ['egid', 'Effective group id'],
];

function stringRow(group: string, name: string, value: string, { address, offset = 0 }: ProcessString): FactRow {
  return {
    group,
    name,
    value,
    link: address === undefined ? { space: 'file', position: BigInt(offset) } : { space: 'memory', position: address },
  };
}

function processRows(process: Process, showEnvironment: boolean): FactRow[] {
  const { argv = [], environment = [], facts = [] } = process;
  return [
    ...IDENTITY.flatMap(([key, meaning]) => {
      const name = key === 'commandLine' ? 'command line' : key;
      return process[key] === undefined ? [] : { group: 'process', name, value: String(process[key]), meaning };
    }),
    ...argv.map((argument, index) => stringRow('argument', `argv[${index}]`, argument.text, argument)),
    ...environment.map((variable) => {
      const { name, value } = splitVariable(variable.text);
      return stringRow('environment', name, showEnvironment ? value : MASK, variable);
    }),
    ...facts.map((fact) => ({ ...fact, group: fact.group ?? 'system' })),
  ];
}

function rowOf(space: AddressSpace, region: Region, fileSize: number): RegionRow {
  const { start, end, permissions, kind, label, path } = region;
  return {
    space: 'memory',
    start,
    end,
    permissions,
    kind,
    label,
    path,
    coverage: coverageIn(space, region, fileSize),
    held: heldSize(region, fileSize),
  };
}

export function tableQueries(core: Core): Pick<Queries, 'regions' | 'modules' | 'process'> {
  const { memory, instructions, modules, source } = core;
  return {
    regions: () => [
      ...(instructions?.regions.map(
        (region) =>
          ({
            ...rowOf(instructions, region, source.size),
            space: 'instructions',
            label: `${region.label}, in instruction space`,
          }) as const,
      ) ?? []),
      ...memory.regions.map((region) => rowOf(memory, region, source.size)),
    ],
    modules: () => [
      ...modules.map((module) => ({
        ...module,
        files: binaryAt(core, module.start)?.files.map(({ name }) => name) ?? [],
        missing: lacksOf(core, module),
      })),
      ...(core.unloadedModules ?? []).map((module) => ({ ...module, files: [], missing: [], isUnloaded: true })),
    ],
    process: (showEnvironment) => processRows(shownProcess(core, showEnvironment), showEnvironment),
  };
}
