/** The report for people, as headings and tables. Text and Markdown are two ways to print it. */

import { diagnose, diagnosisPhrase } from '../analysis/diagnosis';
import type { Phrase } from '../analysis/diagnosis/phrase';
import { explainRegister, placeName, stepsAsText } from '../analysis/explain';
import { lacksOf } from '../analysis/frame-text';
import { isEnvironmentKnown, secretsOf } from '../analysis/secrets';
import { shownProcess } from '../analysis/secrets/process';
import { byteSize, counted, hex, inRadix } from '../bytes/notation';
import { type Core, commandLineOf, coreTitle, type Thread } from '../model/core';
import { GENERAL } from '../model/cpu';
import { splitVariable } from '../model/initial-stack';
import { packageTitle } from '../model/package';
import { presentSize } from '../model/region';
import { backtraceParts } from './backtraces';
import type { ReportOptions } from './report';

export interface Part {
  readonly title: string;
  readonly sentences?: readonly string[];
  readonly columns?: readonly string[];
  readonly rows?: readonly (readonly string[])[];
  /** Lines that belong to each row. */
  readonly details?: readonly (readonly string[])[];
}

export interface Outline {
  readonly headline: Phrase;
  readonly evidence: readonly Phrase[];
  readonly parts: readonly Part[];
}

function processPart(core: Core, { showEnvironment }: ReportOptions): Part {
  const process = shownProcess(core, showEnvironment);
  const { name, pid, ppid, uid, gid, executable } = process;
  const dumped = core.memory.regions.reduce((total, region) => total + presentSize(region, core.source.size), 0);
  const facts = {
    core: coreTitle(core),
    program: name,
    command: commandLineOf(process),
    executable,
    pid,
    ppid,
    uid,
    gid,
    memory: `${counted(core.memory.regions.length, 'region')}, ${byteSize(dumped)} dumped`,
  };
  const rows = Object.entries(facts).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]));
  const more = core.process.facts?.filter(({ group }) => group !== 'auxv').map((fact) => [fact.name, fact.value]) ?? [];
  return { title: 'Process', columns: ['Fact', 'Value'], rows: [...rows, ...more] };
}

function registersPart(core: Core, thread: Thread, { showEnvironment }: ReportOptions): Part {
  const rows = thread
    .registers()
    .filter(({ group }) => group === GENERAL)
    .map((register) => [
      register.name,
      inRadix(register.value, core.radix ?? 'hex'),
      register.meaning ?? stepsAsText(explainRegister(core, register, { thread, showEnvironment })),
    ]);
  return { title: 'Registers', columns: ['Register', 'Value', 'Meaning'], rows };
}

function bookmarksPart(core: Core, { bookmarks = [] }: ReportOptions): Part {
  const rows = bookmarks.map(({ space, start, end, note }) => [
    (space === 'file' ? '@' : '') + inRadix(start, core.radix ?? 'hex'),
    counted(end - start, 'byte'),
    placeName(core, { space, position: start }) ?? '',
    note,
  ]);
  return { title: 'Bookmarks', columns: ['At', 'Size', 'In', 'Note'], rows };
}

function environmentPart(core: Core, { showEnvironment, isFromPage }: ReportOptions): Part {
  const { environment, environmentOverwritten } = core.process;
  const variables = environment?.map(({ text }) => splitVariable(text)) ?? [];
  const overwritten = `The process wrote over the environment that it began with${environment ? ', so this is from its copy or from what is left' : ''}.`;
  const notes = environmentOverwritten ? [overwritten] : [];
  if (showEnvironment) {
    const rows = variables.map(({ name, value }) => [name, value]);
    return { title: 'Environment', columns: rows.length > 0 ? ['Name', 'Value'] : undefined, rows, sentences: notes };
  }
  const howToShow = isFromPage ? 'their values were left out' : '`--env` shows them';
  if (variables.length > 0) notes.unshift(`${counted(variables.length, 'variable')}; ${howToShow}.`);
  if (!isEnvironmentKnown(core) && secretsOf(core).count > 0)
    notes.push('The environment was not found whole. What looks like it is masked, but a value may still show.');
  return { title: 'Environment', sentences: notes };
}

export function outlineOf(core: Core, options: ReportOptions): Outline {
  const diagnosis = diagnose(core, options.showEnvironment);
  const [first] = core.threads;
  const backtraces = backtraceParts(core, options);
  const hasPackages = core.modules.some((module) => module.package);
  const parts: Part[] = [
    { title: 'Warnings', sentences: core.warnings.map(({ message }) => message) },
    bookmarksPart(core, options),
    { title: 'Notes', sentences: [...core.caveats, ...backtraces.notes] },
    processPart(core, options),
    ...backtraces.parts.slice(0, 1),
    ...(first ? [registersPart(core, first, options)] : []),
    ...backtraces.parts.slice(1),
    {
      title: 'Modules',
      columns: ['Base', 'Build id', 'Path', ...(hasPackages ? ['Package'] : []), 'Missing'],
      rows: core.modules.map(({ start, buildId, debugId, path, package: own }) => [
        hex(start),
        buildId ?? debugId ?? '',
        path,
        ...(hasPackages ? [own ? packageTitle(own) : ''] : []),
        lacksOf(core, { start }).join(', ').replace(/^./, 'lacks $&'),
      ]),
    },
    environmentPart(core, options),
  ];
  return {
    headline: diagnosisPhrase(diagnosis),
    evidence: diagnosis.evidence,
    parts: parts.filter(({ sentences, rows }) => sentences?.length || rows?.length),
  };
}
