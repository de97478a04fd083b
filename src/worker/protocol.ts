/** All that crosses between the page and the worker. */

import type { Phrase } from '../analysis/diagnosis/phrase';
import type { Step } from '../analysis/explain';
import type { Band } from '../analysis/overview';
import type { HitDescription, RegisterHit } from '../analysis/search/describe';
import type { SearchPlan } from '../analysis/search/plan';
import type { Progress } from '../bytes/archives';
import type { Place, Range, Space } from '../bytes/field';
import type { WasmName } from '../bytes/wasm';
import type { Want } from '../debuginfod/protocol';
import type { Arrival, Loss } from '../debuginfod/queue';
import type { Named } from '../model/core';
import type { ScanListener } from '../model/debug-info';
import type { HexSpan } from '../model/hex-layout';
import type { Hit, SearchQuery, SearchScope } from '../model/search';
import type { ReportKind } from '../report';
import type { ReportOptions } from '../report/report';
import type { Input } from './files/input';
import type { DisassemblyPage } from './queries/code';
import type { SourcePage } from './queries/code/source-text';
import type { Mention, MentionValue } from './queries/code/source-values';
import type { CoreInfo } from './queries/core-info';
import type { TableKind } from './queries/file/field-table';
import type { FileMap } from './queries/file/file-map';
import type { Inspection } from './queries/file/hex';
import type { HexRow } from './queries/file/hex-row';
import type { FieldRow, Location, SectionRow } from './queries/file/structure';
import type { FileRow } from './queries/file-checklist';
import type { BacktracePage, BacktraceView, FrameRow } from './queries/frames/backtrace';
import type { RegistersPage, StackPage } from './queries/frames/registers-and-stack';
import type { Grouping } from './queries/frames/thread-groups';
import type { Page, Style, Window } from './queries/paging';
import type { Suggestions } from './queries/suggestions';
import type { FactRow, ModuleRow, RegionRow } from './queries/tables';
import type { TreePage, TreeView } from './queries/tree';
import type { VariablesPage, VariablesView } from './queries/variables';
import type { ValueBytes } from './queries/variables/bytes';
import type { Found, SearchJob } from './searching';

export type { Band, HitDescription, Phrase, Progress, Range, RegisterHit, ReportKind, Step };

export type WasmUrls = Readonly<Record<WasmName, string>>;

export interface OpenOptions {
  /** The format to read the first input as. */
  readonly as?: string;
  /** Set when binaries and sources that come with no core are wanted back, as `additions`. */
  readonly mayAdd?: boolean;
  /** Dropped ahead of this core, and so meant for it. */
  readonly ahead?: readonly Input[];
  /** Dropped with other cores. Nothing is said of those that do not belong to this one. */
  readonly kept?: readonly Input[];
}

export interface Choice {
  readonly path: string;
  readonly size: number;
}

export type Outcome =
  /** `spent` are the paths of the inputs that no other core can use. */
  | { readonly info: CoreInfo; readonly spent: readonly string[] }
  | { readonly choices: readonly Choice[] }
  | { readonly additions: readonly Input[] };

export interface Addition {
  readonly info: CoreInfo;
  /** Not so for sources that no frame is in. */
  readonly isUsed: boolean;
}

export interface WorkerApi {
  canReadBlobs(): boolean;
  loadWasmFrom(urls: WasmUrls, fromPage: (name: WasmName) => Promise<Uint8Array<ArrayBuffer> | undefined>): void;
  /** Of a short scan, the listener hears only the end. */
  reportScansTo(listener: ScanListener): void;
  /** Unwraps the inputs, and opens their core with the binaries and sources among the rest. */
  open(inputs: readonly Input[], options: OpenOptions, onProgress: (progress: Progress) => void): Promise<Outcome>;
  /** After an outcome with choices. */
  choose(index: number): Promise<Outcome>;
  /** Nothing, unless the inputs are binaries, packages, images, sources or folders of them. Refuses if none is of use to the open core. */
  addFiles(inputs: readonly Input[], onProgress?: (progress: Progress) => void): Promise<Addition | undefined>;
  /** Takes those that are what was asked for. */
  addFetched(
    arrivals: readonly Arrival<Input>[],
  ): Promise<{ readonly info?: CoreInfo; readonly wrong: readonly Loss[] }>;
  formats(): readonly Named[];
  /** In a worker that has no core. Without a file, the bytes come from `read`. */
  search(
    job: SearchJob,
    read: (offset: number, length: number) => Promise<Uint8Array>,
    onFound: (found: Found) => unknown,
  ): Promise<{ readonly isWhole: boolean }>;
  ask<Name extends keyof Queries>(name: Name, args: Parameters<Queries[Name]>): ReturnType<Queries[Name]>;
}

/** What the page can ask of an open core. Text in the answers has been made printable. */
export interface Queries {
  sections(view: TreeView, window: Window): TreePage<SectionRow>;
  fields(sectionKey: string, view: TreeView, window: Window, style: Style): TreePage<FieldRow>;
  fileMap(): FileMap;
  fieldTable(sectionKey: string, filter: string, kind: TableKind, style: Style): Blob;
  /** The section, the field and the region that a byte belongs to. */
  locate(place: Place): Location;
  sectionTrail(sectionKey: string, fieldKey: string | undefined): readonly string[];
  hexSpans(space: Space): readonly HexSpan[];
  hexRows(space: Space, bytesPerRow: number, window: Window): Page<HexRow>;
  inspect(place: Place, thread: number, style: Style): Inspection;
  registers(thread: number, frame: number, style: Style): RegistersPage;
  backtrace(thread: number, view: BacktraceView, window: Window, style: Style): BacktracePage;
  frame(thread: number, number: number, style: Style): FrameRow | undefined;
  /** Each call does a slice of the work, and now and then one gives what has been found so far. */
  threadGroups(): Grouping | undefined;
  /** The stack that the frame lies on. */
  stack(thread: number, frame: number, window: Window, style: Style): StackPage;
  variables(view: VariablesView, window: Window, style: Style): VariablesPage;
  /** Of the row with this key, or of what it points at. */
  valueBytes(view: VariablesView, key: string, followsPointer: boolean, style: Style): ValueBytes | undefined;
  /** Around `at`, or else the frame's pc. */
  disassembly(thread: number, frame: number, at: bigint | undefined, style: Style): DisassemblyPage;
  source(thread: number, frame: number, at?: bigint): SourcePage;
  /** Nothing for a name that may not mean the frame's variable. */
  sourceValues(
    thread: number,
    frame: number,
    mentions: readonly Mention[],
    style: Style,
  ): readonly (MentionValue | undefined)[];
  /** For the frames of this thread and of the one that the diagnosis blames. */
  files(thread: number): readonly FileRow[];
  /** What a debuginfod server could add, the most urgent first. Its text is not made printable. */
  wants(): readonly Want[];
  /** The binaries and sources that came out of archives, which would otherwise end with this worker. */
  unpackedFiles(): readonly Input[];
  regions(): readonly RegionRow[];
  modules(): readonly ModuleRow[];
  process(showEnvironment: boolean): readonly FactRow[];
  suggest(text: string, thread: number, frame: number, style: Style): Suggestions;
  /** These two refuse a range that the core does not hold whole. */
  bytes(range: Range): Uint8Array;
  blob(range: Range): Blob;
  /** The part of a region that the core holds. */
  regionAt(place: Place): Inspection['whole'];
  placeNames(places: readonly Place[]): readonly (string | undefined)[];
  /** Refuses a query that cannot be read. */
  planSearch(
    query: SearchQuery,
    scope: SearchScope,
    thread: number,
    frame: number,
  ): SearchPlan & Pick<SearchJob, 'file'> & { readonly registers: readonly RegisterHit[] };
  chunk(offset: number, length: number): Uint8Array;
  hitRows(space: Space, query: SearchQuery, hits: readonly Hit[], style: Style): readonly HitDescription[];
  report(kind: ReportKind, options: ReportOptions): Blob;
  backtraceText(thread: number): Blob;
  slim(): Blob;
  pack(isSlim: boolean): { readonly tar: Blob; readonly about: readonly string[] };
  convert(name: string): Blob;
  /** Refuses if the core's file has changed or is gone. */
  checkFile(): void;
}
