/** The report for people, as headings and tables. Text and Markdown are two ways to print it. */
import { diagnose, diagnosisSentence } from '../analysis/diagnosis';
import { explain, nameAddress, stepsAsText } from '../analysis/explain';
import { byteSize, counted, hex } from '../bytes/notation';
import { type Core, commandLineOf, coreTitle, type Thread, threadTitle } from '../model/core';
import { GENERAL } from '../model/cpu';
import { splitVariable } from '../model/initial-stack';
import { presentSize } from '../model/region';
import type { ReportOptions } from './report';

export interface Part {
  readonly title: string;
  readonly sentences?: readonly string[];
  readonly columns?: readonly string[];
  readonly rows?: readonly (readonly string[])[];
}

export interface Outline {
  readonly headline: string;
  readonly evidence: readonly string[];
  readonly parts: readonly Part[];
}

function processPart(core: Core): Part {
  const { name, pid, ppid, uid, gid, executable } = core.process;
  const dumped = core.memory.regions.reduce((total, region) => total + presentSize(region, core.source.size), 0);
  const facts = {
    core: coreTitle(core),
    program: name,
    command: commandLineOf(core.process),
    executable,
    pid,
    ppid,
    uid,
    gid,
    memory: `${counted(core.memory.regions.length, 'region')}, ${byteSize(dumped)} dumped`,
  };
  const rows = Object.entries(facts).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]));
  return { title: 'Process', columns: ['Fact', 'Value'], rows };
}

function registersPart(core: Core, thread: Thread, { showEnvironment }: ReportOptions): Part {
  const rows = thread
    .registers()
    .filter(({ group }) => group === GENERAL)
    .map(({ name, value, meaning }) => [
      name,
      hex(value),
      meaning ?? stepsAsText(explain(core, value, { thread, showEnvironment })),
    ]);
  return {
    title: `${threadTitle(thread)}${thread.crashed ? ', crashed' : ''}`,
    columns: ['Register', 'Value', 'Meaning'],
    rows,
  };
}

function threadsPart(core: Core): Part {
  const rows = core.threads.map(({ id, name, crashed, pc }) => [
    [id, name, crashed && '(crashed)'].filter((part) => part || part === 0).join(' '),
    pc === undefined ? '' : hex(pc),
    (pc !== undefined && nameAddress(core, pc)) || '',
  ]);
  return { title: 'Threads', columns: ['Thread', 'pc', 'In'], rows: rows.length > 1 ? rows : [] };
}

export function outlineOf(core: Core, options: ReportOptions): Outline {
  const diagnosis = diagnose(core);
  const [first] = core.threads;
  const variables = core.process.environment?.map(({ text }) => splitVariable(text)) ?? [];
  const parts: Part[] = [
    { title: 'Warnings', sentences: [...core.warnings.map(({ message }) => message), ...core.caveats] },
    processPart(core),
    ...(first ? [registersPart(core, first, options)] : []),
    threadsPart(core),
    {
      title: 'Modules',
      columns: ['Base', 'Build id', 'Path'],
      rows: core.modules.map(({ start, buildId, path }) => [hex(start), buildId ?? '', path]),
    },
    options.showEnvironment
      ? { title: 'Environment', columns: ['Name', 'Value'], rows: variables.map(({ name, value }) => [name, value]) }
      : {
          title: 'Environment',
          sentences: variables.length > 0 ? [`${counted(variables.length, 'variable')}; \`--env\` shows them.`] : [],
        },
  ];
  return {
    headline: diagnosisSentence(diagnosis),
    evidence: diagnosis.evidence,
    parts: parts.filter(({ sentences, rows }) => sentences?.length || rows?.length),
  };
}
