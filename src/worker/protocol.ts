/** All that crosses between the page and the worker. */

import type { Listing } from '../analysis/code/listing';
import type { Diagnosis } from '../analysis/diagnosis';
import type { Phrase } from '../analysis/diagnosis/phrase';
import type { ExplainOptions, Step } from '../analysis/explain';
import type { Destination } from '../analysis/go-to/pasted';
import type { Band } from '../analysis/overview';
import type { HitDescription, RegisterHit } from '../analysis/search/describe';
import type { SearchPlan } from '../analysis/search/plan';
import type { Progress } from '../bytes/archives';
import type { Description, Place, Range, Space } from '../bytes/field';
import type { Radix } from '../bytes/notation';
import type { Extent } from '../bytes/sorted';
import type { WasmName } from '../bytes/wasm';
import type { ByteState } from '../model/address-space';
import type { Lack } from '../model/binary';
import type { Conversion, Fact, Module, Named, Signal } from '../model/core';
import type { Register } from '../model/cpu';
import type { ScanListener } from '../model/debug-info';
import type { Trust } from '../model/frames';
import type { HexLine, HexSpan } from '../model/hex-layout';
import type { RegionKind } from '../model/region';
import type { Hit, SearchQuery, SearchScope } from '../model/search';
import type { Warning } from '../model/warnings';
import type { ReportKind } from '../report';
import type { ReportOptions } from '../report/report';
import type { TableKind } from './field-table';
import type { FileRow } from './file-checklist';
import type { FileMap } from './file-map';
import type { NamedPart } from './section-index';
import type { ServedFile } from './served-file';
import type { SourcePage } from './source-text';
import type { Mention, MentionValue } from './source-values';

export type { Band, HitDescription, Phrase, Progress, Range, RegisterHit, ReportKind, Step };

export interface FileInFolder {
  readonly name: string;
  readonly size: number;
  readonly path: string;
  readonly file: File;
}

/** A file that the page has read for a worker that cannot. It has a path if it came in a folder. */
export interface PassedFile extends Pick<File, 'name' | 'size'>, Partial<Pick<FileInFolder, 'path'>> {
  readonly parts: readonly Uint8Array[];
}

export type Input = File | FileInFolder | ServedFile | PassedFile;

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

export interface SearchJob {
  readonly plan: SearchPlan;
  readonly file?: File;
  readonly maxHits: number;
}

/** The hits since the last report. */
export interface Found {
  readonly positions: BigUint64Array;
  readonly lengths: Uint16Array;
  /** How many bytes have been searched in all. */
  readonly searched: number;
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
  /** Nothing, unless the inputs are binaries, sources or folders of them. Refuses if none is of use to the open core. */
  addFiles(inputs: readonly Input[]): Addition | undefined;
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
  convert(name: string): Blob;
  /** Refuses if the core's file has changed or is gone. */
  checkFile(): void;
}

export type Style = Required<Pick<ExplainOptions, 'radix' | 'showEnvironment'>>;

export interface Window {
  readonly first: number;
  readonly count: number;
}

export interface Page<Row> {
  readonly total: number;
  readonly first: number;
  readonly rows: readonly Row[];
}

export interface CoreInfo {
  readonly fileName: string;
  readonly fingerprint: string;
  readonly title: string;
  readonly wordSize: number;
  readonly littleEndian: boolean;
  readonly radix: Radix;
  /** Where a pc points. */
  readonly codeSpace: Space;
  readonly conversions: readonly Omit<Conversion, 'pieces'>[];
  readonly program: { readonly name?: string; readonly pid?: number; readonly commandLine?: string };
  readonly signal?: Signal;
  readonly isSnapshot: boolean;
  readonly diagnosis: Diagnosis;
  /** Which files would name the first thread's own frames. Set only while the diagnosis names no function. */
  readonly advice?: string;
  /** How many files give names, lines or unwind tables. */
  readonly binaryCount: number;
  /** Set when debug information describes some frame of the first thread. */
  readonly hasVariables: boolean;
  readonly threads: readonly ThreadInfo[];
  readonly bands: readonly Band[];
  readonly warnings: readonly Warning[];
  readonly caveats: readonly string[];
  readonly slim: { readonly isSupported: boolean; readonly about: string };
  /** One past the last position of each space. */
  readonly limits: Readonly<Record<Space, bigint>>;
  /** Where to begin in each space. */
  readonly home: Readonly<Record<Space, Range>>;
}

export interface ThreadInfo {
  readonly title: string;
  readonly id?: number;
  readonly name?: string;
  readonly isMain: boolean;
  readonly crashed: boolean;
  readonly pc?: bigint;
  /** Where its stack begins: sp, or the nearest part that is mapped. */
  readonly stackTop?: bigint;
}

/** A node's key is the path of indices that leads to it, like `2.0.1`. */
export interface TreeView {
  /** Nodes that the user has opened or closed. */
  readonly opened: Readonly<Record<string, boolean>>;
  readonly filter?: string;
  readonly selected?: string;
}

export interface TreeRow {
  readonly key: string;
  readonly depth: number;
  readonly isOpen?: boolean;
  readonly name: string;
  readonly offset: number;
  readonly size: number;
}

export interface TreePage<Row> extends Page<Row> {
  /** The row of the selected node, or -1. */
  readonly selectedRow: number;
  readonly caption?: string;
}

export interface SectionRow extends TreeRow {
  readonly crashed?: boolean;
  readonly kind?: RegionKind;
  readonly isCutOff: boolean;
  readonly isGap?: boolean;
  /** The field for whose sake the filter kept it. */
  readonly found?: NamedPart;
}

export interface FieldRow
  extends TreeRow,
    Pick<Description, 'type' | 'value' | 'decimal' | 'meaning' | 'about' | 'link'> {
  readonly isGap?: boolean;
  readonly steps?: readonly Step[];
}

export interface Location {
  readonly sectionKey?: string;
  readonly fieldKey?: string;
  readonly isCode?: boolean;
}

export interface HexRow extends HexLine {
  readonly kind?: RegionKind;
  /** Why a folded row has no bytes. */
  readonly gap?: string;
  /** One for each column. Only those that `stretches` call readable mean anything. */
  readonly bytes: Uint8Array;
  readonly stretches: readonly HexStretch[];
}

/** Neighbouring columns that look alike. An object for each byte would make a fast scroll cost 100 MB. */
export interface HexStretch {
  readonly from: number;
  readonly to: number;
  readonly state: ByteState;
  /** Neighbouring fields alternate. */
  readonly tint?: 0 | 1;
  /** Set in a word that points into mapped memory. */
  readonly pointsAt?: RegionKind;
}

export interface Inspection {
  /** The same byte in the other space, if it is in both. */
  readonly twin?: Place;
  /** Each is missing where the core has too few bytes for it. */
  readonly numbers: Readonly<Partial<Record<'int8' | 'int16' | 'int32' | 'int64' | 'float' | 'double', string>>>;
  readonly word?: bigint;
  /** The binary that the bytes are from, if the core lacks them. */
  readonly suppliedBy?: string;
  readonly absence?: string;
  readonly pointer: readonly Step[];
  readonly text?: string;
  /** The region or section around it, as far as the core holds it. */
  readonly whole?: Range & { readonly name: string };
}

export interface RegisterRow extends Register {
  /** The variables that it holds. */
  readonly holds: readonly string[];
  readonly steps: readonly Step[];
}

export interface RegistersPage {
  readonly rows: readonly RegisterRow[];
  /** Of the physical frame that they belong to. */
  readonly depth: number;
  /** Set for an outer frame, which has only those that unwinding gave back. */
  readonly isRecovered: boolean;
}

export interface BacktraceView {
  readonly selected: number;
  /** The folds that the user has opened. A run of library frames is also open while it holds the selected frame. */
  readonly opened: readonly number[];
  /** The heading that the cursor has moved to from the selected frame. */
  readonly cursor?: { readonly fold: number; readonly isOpen: boolean };
}

export interface Grouping {
  readonly groups: readonly ThreadGroup[];
  /** How many threads have not been walked yet. */
  readonly left: number;
}

/** Threads with equal stacks. The crashed thread's group comes first, then the main thread's, then the smallest. */
export interface ThreadGroup {
  readonly threads: readonly number[];
  /** The innermost of the program's own calls, or of any if it has none. */
  readonly calls: readonly string[];
  /** The number and the line of the first of those, and the library function that it is in. */
  readonly frame: number;
  readonly source?: string;
  readonly callee?: string;
  /** Set if any of `calls` is a guess. */
  readonly isDoubtful: boolean;
  /** Every function, source file and module on the stack, for a filter. */
  readonly words: string;
}

export interface FrameRow {
  readonly number: number;
  readonly pc: bigint;
  readonly text?: string;
  /** `text` without a return type, template arguments or parameters. */
  readonly shortText?: string;
  readonly name?: string;
  /** Like `order.cc:88`. */
  readonly source?: string;
  readonly module?: string;
  readonly trust: Trust;
  /** Like `n=3, order=…`. */
  readonly arguments?: string;
  readonly isInlined?: boolean;
  readonly isTailCall?: boolean;
  readonly isDoubtful?: boolean;
  /** Where the frame begins in the dumped stack, and which of Stack's rows that is. */
  readonly address: bigint;
  readonly stackRow: number;
}

export interface BacktraceRow extends Pick<TreeRow, 'depth' | 'isOpen'> {
  /** For a heading, the first of its frames. */
  readonly frame: FrameRow;
  /** What `opened` knows it by. Set for a heading, and for the first frame of a recursion. */
  readonly fold?: number;
  readonly repeats?: number;
  /** Set for the row that stands for a run of library frames. */
  readonly heading?: string;
  /** The mark of a heading that has doubtful frames. */
  readonly doubt?: string;
}

export interface BacktracePage extends TreePage<BacktraceRow> {
  /** For each row, 1 if it is a frame with a source line. Missing where there are too many rows. */
  readonly hasSource?: Uint8Array;
  /** What the list cannot show. */
  readonly advice: string;
  /** Which files would name more of the program's frames. */
  readonly wanted?: string;
  /** Why the frames end before the stack does. */
  readonly stoppedBy?: string;
}

export interface StackRow {
  readonly isInChosenFrame: boolean;
  readonly beginsFrame: boolean;
  /** Set for the last word before a doubtful frame, which is its return address where calls push one. */
  readonly leadsToDoubtful: boolean;
  readonly address: bigint;
  readonly fromSp: string;
  readonly isFramePointer: boolean;
  /** The variables, or their members, that lie in it. */
  readonly holds: readonly string[];
  readonly value?: bigint;
  readonly absence?: string;
  readonly steps: readonly Step[];
}

export interface StackPage extends Page<StackRow> {
  readonly notice?: string;
}

export interface VariablesView extends Omit<TreeView, 'filter'> {
  readonly thread: number;
  readonly frame: number;
  readonly watches: readonly string[];
  /** Set to show the globals with this in their names, in place of the frame's variables. */
  readonly globals?: string;
}

export interface VariableRow extends Omit<TreeRow, 'offset' | 'size'> {
  readonly role: 'heading' | 'value' | 'watch' | 'range' | 'raw';
  /** Set for a variable whose name means an inner one here. */
  readonly isHidden?: boolean;
  /** A watch's index. */
  readonly watch?: number;
  /** It comes before `text`. Its `kind` is missing where the core knows no such memory. */
  readonly pointer?: Place & { readonly kind?: RegionKind };
  readonly text?: string;
  readonly look?: 'scalar' | 'string' | 'summary' | 'absent' | 'damaged';
  /** Only the selected row has its value at length. */
  readonly whole?: string;
  readonly type?: string;
  readonly shortType?: string;
  readonly register?: string;
  readonly bytes?: Extent;
}

export interface VariablesPage extends TreePage<VariableRow> {
  /** The key of the value that the diagnosis names. */
  readonly blamed?: string;
  readonly blamedRow: number;
  /** Why there are no variables, and what would help. */
  readonly absence?: string;
  /** Offered when this frame has nothing to show. */
  readonly nextFrame?: { readonly number: number; readonly name?: string };
  readonly isDoubtful?: boolean;
}

export interface MemberBytes extends Extent {
  readonly name: string;
}

export interface ValueBytes extends Extent {
  readonly name: string;
  readonly type?: string;
  /** Its own, and its neighbours in the structure that holds it. */
  readonly members: readonly MemberBytes[];
}

export interface DisassemblyPage extends Listing {
  readonly address?: bigint;
  readonly caption?: string;
  /** The frame's own instruction. */
  readonly mark?: { readonly address: bigint; readonly text: string; readonly isFault: boolean };
}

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

export interface Suggestion extends Destination {
  readonly part?: NamedPart;
  readonly steps: readonly Step[];
}

export interface Suggestions {
  /** What Enter goes to. */
  readonly exact?: Suggestion;
  readonly error?: string;
  readonly others: readonly Suggestion[];
}
