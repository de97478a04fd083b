/** The JSON report. docs/report.schema.json is its contract: keys are added, but never renamed or removed. */

import { diagnose, diagnosisPhrase } from '../analysis/diagnosis';
import { phraseText } from '../analysis/diagnosis/phrase';
import { lacksOf } from '../analysis/frame-text';
import { budgetOf, describedVariables, hasValues, mannerOf } from '../analysis/frame-values';
import { shownName, shownProcess } from '../analysis/secrets/process';
import { hex } from '../bytes/notation';
import type { Bookmark } from '../model/bookmark';
import { binaryAt, type Core, type Module, type Process, type Signal, type Thread } from '../model/core';
import { splitVariable } from '../model/initial-stack';
import { coverageOf, presentSize, type Region } from '../model/region';
import type { Section } from '../model/section';
import { backtrace, type Frame } from '../unwind/backtrace';
import { frameScope } from '../values/scope';
import { type Json, jsonChunks, listOf } from './json';

export interface ReportOptions {
  readonly showEnvironment?: boolean;
  /** Adds each frame's arguments and locals. */
  readonly variables?: boolean;
  /** Text and Markdown list them. */
  readonly bookmarks?: readonly Bookmark[];
  /** Set for an export from the page, whose reader has no flags to give. */
  readonly isFromPage?: boolean;
}

/** A list no longer than this is quicker to make whole. */
const SHORT = 32;

function optionalHex(value: bigint | undefined): string | undefined {
  return value === undefined ? undefined : hex(value);
}

function processReport({ argv, environment, facts, ...rest }: Process, { showEnvironment }: ReportOptions): Json {
  const variables = environment?.map(({ text }) => splitVariable(text));
  return {
    ...rest,
    argv: argv?.map(({ text }) => text),
    facts: facts?.length
      ? facts.map(({ group, name, value, meaning }) => ({ group, name, value, meaning }))
      : undefined,
    environmentNames: variables?.map(({ name }) => name),
    environment: showEnvironment ? environment?.map(({ text }) => text) : undefined,
  };
}

function signalReport({
  number,
  name,
  description,
  code,
  codeName,
  access,
  sender,
  systemCall,
  faultAddress,
  probableFaultAddress,
}: Signal): Json {
  return {
    number,
    name,
    description,
    code,
    codeName,
    access,
    sender,
    systemCall,
    faultAddress: optionalHex(faultAddress),
    probableFaultAddress: optionalHex(probableFaultAddress),
  };
}

function frameReport(
  { pc, place, trust, isDoubtful, isTrampoline, isTailCall, arguments: words }: Frame,
  variables: Json,
): Json {
  return {
    pc: hex(pc),
    module: place.module,
    function: place.function,
    file: place.file,
    line: place.line,
    inlined: place.isInlined,
    trust,
    doubtful: isDoubtful || undefined,
    generatedCode: place.isGenerated,
    signalTrampoline: isTrampoline || undefined,
    tailCall: isTailCall,
    arguments: words?.map(hex),
    variables,
  };
}

function threadReport(core: Core, thread: Thread, options: ReportOptions): Json {
  const { id, name, crashed, pc, sp, registers } = thread;
  const { frames, stoppedBy } = backtrace(core, thread);
  const manner = options.variables && { ...mannerOf(core, options.showEnvironment), budget: budgetOf(core, thread) };
  const withVariables = (frame: Frame, index: number): Json => {
    const isShown = manner && hasValues(index, frames.length);
    const scope = isShown ? frameScope(core, thread, frames, index) : undefined;
    return frameReport(frame, manner && scope?.function ? describedVariables(scope, manner) : undefined);
  };
  const values: Record<string, string> = {};
  const floats: Record<string, number> = {};
  for (const register of registers()) {
    values[register.name] = hex(register.value);
    if (register.float?.number !== undefined) floats[register.name] = register.float.number;
  }
  const unlessEmpty = (table: Record<string, Json>): Json => (Object.keys(table).length > 0 ? table : undefined);
  return {
    id,
    name: shownName(core, name, options.showEnvironment),
    crashed,
    pc: optionalHex(pc),
    sp: optionalHex(sp),
    registers: unlessEmpty(values),
    floats: unlessEmpty(floats),
    frames: frames.length > SHORT ? listOf(frames, withVariables) : frames[0] && frames.map(withVariables),
    stoppedBy,
  };
}

function moduleReport(
  core: Core,
  { path, start, end, buildId, debugId, debugFile, codeId, version, package: own }: Module,
): Json {
  const files = binaryAt(core, start)?.files.map(({ name }) => name) ?? [];
  return {
    path,
    base: hex(start),
    end: hex(end),
    buildId,
    debugId,
    debugFile,
    codeId,
    version,
    package: own,
    files,
    missing: lacksOf(core, { start }),
  };
}

function regionReport(region: Region, fileSize: number): Json {
  const { start, end, permissions, kind, label, path, offset, dumpedSize } = region;
  return {
    start: hex(start),
    end: hex(end),
    permissions,
    kind,
    label,
    path,
    offset: dumpedSize > 0 ? offset : undefined,
    dumped: presentSize(region, fileSize),
    lost: dumpedSize - presentSize(region, fileSize) || undefined,
    coverage: coverageOf(region, fileSize),
  };
}

function sectionReport({ name, offset, size, children, entries }: Section): Json {
  const whole = entries ? undefined : children?.();
  if (whole && whole.length <= SHORT && whole.every((child) => !child.children))
    return { name, offset, size, children: whole.map(sectionReport) };
  const parts = entries ?? whole;
  return { name, offset, size, children: children && parts && listOf(parts, sectionReport) };
}

function reportOf(core: Core, options: ReportOptions): Json {
  const diagnosis = diagnose(core, options.showEnvironment);
  return {
    schema: 1,
    format: core.format.name,
    os: core.os?.name,
    arch: core.cpu.name,
    endian: core.abi.littleEndian ? 'little' : 'big',
    bits: core.abi.wordSize * 8,
    process: processReport(shownProcess(core, options.showEnvironment), options),
    signal: core.signal && signalReport(core.signal),
    diagnosis: {
      kind: diagnosis.kind,
      summary: phraseText(diagnosisPhrase(diagnosis)),
      evidence: diagnosis.evidence.map(phraseText),
      threadIndex: diagnosis.place?.thread,
      frame: diagnosis.place?.frame,
      firstSignal:
        diagnosis.signal?.number && diagnosis.signal !== core.signal ? signalReport(diagnosis.signal) : undefined,
    },
    threads: listOf(core.threads, (thread) => threadReport(core, thread, options)),
    modules: listOf(core.modules, (module) => moduleReport(core, module)),
    unloadedModules: core.unloadedModules?.map(({ path, start, end, codeId }) => ({
      path,
      base: hex(start),
      end: hex(end),
      codeId,
    })),
    regions: listOf(core.memory.regions, (region) => regionReport(region, core.source.size)),
    instructionRegions: core.instructions?.regions.map((region) => regionReport(region, core.source.size)),
    sections: listOf(core.sections, sectionReport),
    warnings: core.warnings.map((warning) => ({ ...warning })),
    caveats: core.caveats,
  };
}

export function jsonReportChunks(core: Core, options: ReportOptions = {}): Iterable<string> {
  return jsonChunks(reportOf(core, options));
}

export function jsonReport(core: Core, options: ReportOptions = {}): string {
  return [...jsonReportChunks(core, options)].join('');
}

/** The whole report, as plain objects and arrays. */
export function plainReport(core: Core, options: ReportOptions = {}): Readonly<Record<string, unknown>> {
  return JSON.parse(JSON.stringify(reportOf(core, options)));
}
