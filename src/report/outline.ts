/** The report for people, as headings and tables. Text and Markdown are two ways to print it. */

import { diagnose, diagnosisSentence } from '../analysis/diagnosis';
import { explainRegister, stepsAsText } from '../analysis/explain';
import { frameText } from '../analysis/frame-text';
import { byteSize, counted, hex, inRadix, withCommas } from '../bytes/notation';
import { type Core, commandLineOf, coreTitle, type Thread, threadCaption } from '../model/core';
import { GENERAL } from '../model/cpu';
import { splitVariable } from '../model/initial-stack';
import { presentSize } from '../model/region';
import { backtrace, walkLimit } from '../unwind/backtrace';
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

/** A run of frames with one pc, as recursion leaves, is one row. */
function backtracePart(core: Core, thread: Thread, index: number): Part {
  const radix = core.radix ?? 'hex';
  const frames = backtrace(core, thread);
  const rows: string[][] = [];
  for (let at = 0, frame = frames[0]; frame; frame = frames[at]) {
    const first = at;
    while (frames[at]?.pc === frame.pc) at++;
    const repeats = at - first > 2 ? ` × ${withCommas(at - first)}` : '';
    if (!repeats) at = first + 1;
    rows.push([
      `#${first}`,
      inRadix(frame.pc, radix),
      (frameText(core, repeats ? { ...frame, arguments: undefined } : frame, radix) ?? '') + repeats,
      frame.isDoubtful ? `${frame.trust}, possible` : frame.trust,
    ]);
  }
  const title = threadCaption(thread, index);
  return { title, columns: ['Frame', 'pc', 'In', 'Found by'], rows };
}

export function outlineOf(core: Core, options: ReportOptions): Outline {
  const diagnosis = diagnose(core);
  const [first, ...others] = core.threads;
  const variables = core.process.environment?.map(({ text }) => splitVariable(text)) ?? [];
  const parts: Part[] = [
    { title: 'Warnings', sentences: core.warnings.map(({ message }) => message) },
    { title: 'Notes', sentences: [...core.caveats, ...(first ? [walkLimit(core.cpu)] : [])] },
    processPart(core),
    ...(first ? [backtracePart(core, first, 0), registersPart(core, first, options)] : []),
    ...others.map((thread, index) => backtracePart(core, thread, index + 1)),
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
