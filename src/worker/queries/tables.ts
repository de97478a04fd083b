import { lacksOf } from '../../analysis/frame-text';
import { MASK } from '../../analysis/secrets';
import { shownProcess } from '../../analysis/secrets/process';
import type { Space } from '../../bytes/field';
import type { Extent } from '../../bytes/sorted';
import { type AddressSpace, coverageIn } from '../../model/address-space';
import type { Lack } from '../../model/binary';
import type { Fact, Module } from '../../model/core';
import { binaryAt, type Core, type Process, type ProcessString } from '../../model/core';
import { splitVariable } from '../../model/initial-stack';
import type { RegionKind } from '../../model/region';
import { heldSize, type Region } from '../../model/region';
import type { Queries } from '../protocol';

export interface ModuleRow extends Module {
  readonly files: readonly string[];
  readonly missing: readonly Lack[];
  readonly isUnloaded?: boolean;
}

export interface RegionRow extends Extent {
  readonly space: Space;
  readonly permissions?: string;
  readonly kind: RegionKind;
  readonly label: string;
  readonly path?: string;
  readonly coverage: string;
  /** How many of its bytes, from the start, the core holds. */
  readonly held: bigint;
}

export interface FactRow extends Fact {
  readonly group: string;
}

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
