/** Under the names of Microsoft's minidumpapiset.h. Every structure is packed, and addresses have 64 bits on any CPU. */
import { type Names, numbered, utcTime } from '../../bytes/notation';
import { chars, raw, sized, u8, u16, u32, u64 } from '../../bytes/scalars';
import type { Abi } from '../../bytes/source';
import { array, type Read, struct } from '../../bytes/struct';

export const PACKED: Abi = { littleEndian: true, wordSize: 8, maxAlign: 1 };

export const STREAM = {
  threads: 3,
  modules: 4,
  memory: 5,
  exception: 6,
  system: 7,
  memory64: 9,
  comment: 10,
  wideComment: 11,
  unloadedModules: 14,
  misc: 15,
  memoryInfo: 16,
  threadInfo: 17,
  threadNames: 24,
  breakpad: 0x47670001,
  assertion: 0x47670002,
  cpuInfo: 0x47670003,
  status: 0x47670004,
  release: 0x47670005,
  commandLine: 0x47670006,
  environment: 0x47670007,
  auxv: 0x47670008,
  maps: 0x47670009,
  crashpad: 0x43500001,
} as const;

export const STREAM_NAMES: Names = {
  0: 'Unused',
  ...numbered(
    3,
    `ThreadList ModuleList MemoryList Exception SystemInfo ThreadExList Memory64List CommentA CommentW HandleData
     FunctionTable UnloadedModuleList MiscInfo MemoryInfoList ThreadInfoList HandleOperationList Token JavaScriptData
     SystemMemoryInfo ProcessVmCounters IptTrace ThreadNames`,
  ),
  ...numbered(
    STREAM.breakpad,
    'BreakpadInfo AssertionInfo LinuxCpuInfo LinuxProcStatus LinuxLsbRelease LinuxCmdLine LinuxEnviron LinuxAuxv LinuxMaps LinuxDsoDebug',
  ),
  [STREAM.crashpad]: 'CrashpadInfo',
};

export const ARCHITECTURES: Names = {
  ...numbered(0, 'x86 mips alpha ppc sh arm ia64 - - amd64 - - arm64'),
  ...numbered(0x8001, 'sparc ppc64 arm64 mips64 riscv32 riscv64'),
};

export const PLATFORMS: Names = {
  ...numbered(0, 'Windows Windows Windows Windows'),
  ...numbered(0x8000, 'Unix'),
  ...numbered(0x8101, 'macOS iOS'),
  ...numbered(0x8201, 'Linux Solaris Android - - Fuchsia'),
};

const rva = (about?: string): typeof u32 => u32.fileOffset(about);
const time = u32.explained((seconds) => (seconds > 0 ? utcTime(seconds) : undefined));
export const location = struct('MINIDUMP_LOCATION_DESCRIPTOR', { DataSize: sized(u32), Rva: rva() });
export type Location = Read<typeof location>;

export const header = struct('MINIDUMP_HEADER', {
  Signature: chars(4),
  Version: u32.hex().means('The low half is 0xa793'),
  NumberOfStreams: u32,
  StreamDirectoryRva: rva('The directory of streams'),
  CheckSum: u32.hex(),
  TimeDateStamp: time,
  Flags: u64.flags({
    1: 'WithDataSegs',
    2: 'WithFullMemory',
    4: 'WithHandleData',
    32: 'WithUnloadedModules',
    2048: 'WithFullMemoryInfo',
    4096: 'WithThreadInfo',
  }),
});

export const directoryEntry = struct('MINIDUMP_DIRECTORY', {
  StreamType: u32.hex().named(STREAM_NAMES),
  DataSize: sized(u32),
  Rva: rva(),
});

export const systemInfo = struct('MINIDUMP_SYSTEM_INFO', {
  ProcessorArchitecture: u16.named(ARCHITECTURES),
  ProcessorLevel: u16,
  ProcessorRevision: u16.hex(),
  NumberOfProcessors: u8,
  ProductType: u8,
  MajorVersion: u32,
  MinorVersion: u32,
  BuildNumber: u32,
  PlatformId: u32.hex().named(PLATFORMS),
  CSDVersionRva: rva("The service pack, or the kernel's version"),
  SuiteMask: u16.hex(),
  Cpu: raw(24).at(32),
});

export const memoryDescriptor = struct('MINIDUMP_MEMORY_DESCRIPTOR', {
  StartOfMemoryRange: u64.address(),
  DataSize: sized(u32),
  Rva: rva(),
});
export const memory64List = struct('MINIDUMP_MEMORY64_LIST', {
  NumberOfMemoryRanges: u64.decimal(),
  BaseRva: u64.fileOffset('The ranges lie back to back from here'),
});
export const memory64Descriptor = struct('MINIDUMP_MEMORY_DESCRIPTOR64', {
  StartOfMemoryRange: u64.address(),
  DataSize: sized(u64),
});

export const thread = struct('MINIDUMP_THREAD', {
  ThreadId: u32,
  SuspendCount: u32,
  PriorityClass: u32,
  Priority: u32,
  Teb: u64.address("The thread's environment block"),
  Stack: memoryDescriptor,
  ThreadContext: location,
});

export const threadName = struct('MINIDUMP_THREAD_NAME', { ThreadId: u32, RvaOfThreadName: u64.fileOffset() });

export const threadInfo = struct('MINIDUMP_THREAD_INFO', {
  ThreadId: u32,
  DumpFlags: u32.hex(),
  DumpError: u32.hex(),
  ExitStatus: u32.hex(),
  CreateTime: u64,
  ExitTime: u64,
  KernelTime: u64.decimal().means('In units of 100 ns'),
  UserTime: u64.decimal().means('In units of 100 ns'),
  StartAddress: u64.address(),
  Affinity: u64,
});

export const exception = struct('MINIDUMP_EXCEPTION_STREAM', {
  ThreadId: u32,
  ExceptionCode: u32.hex().means('A Windows status, a signal, or a Mach exception type').at(8),
  ExceptionFlags: u32.hex().means("Outside Windows, the signal's or the exception's code"),
  ExceptionRecord: u64.address('A nested exception'),
  ExceptionAddress: u64.address('On Windows the instruction, and elsewhere the address that was accessed'),
  NumberParameters: u32,
  ExceptionInformation: array(u64, 15).means('Those past NumberParameters are junk').at(40),
  ThreadContext: location,
});

const moduleStart = {
  BaseOfImage: u64.address(),
  SizeOfImage: sized(u32),
  CheckSum: u32.hex(),
  TimeDateStamp: u32.hex(),
  ModuleNameRva: rva(),
};
export const unloadedModule = struct('MINIDUMP_UNLOADED_MODULE', moduleStart);
export const module = struct('MINIDUMP_MODULE', {
  ...moduleStart,
  dwSignature: u32.hex().means('0xfeef04bd if a version follows'),
  dwFileVersionMS: u32.hex().at(32),
  dwFileVersionLS: u32.hex(),
  CvRecord: location.at(76),
  MiscRecord: location,
  Reserved: raw(16),
});

const PROTECTIONS = {
  1: 'PAGE_NOACCESS',
  2: 'PAGE_READONLY',
  4: 'PAGE_READWRITE',
  8: 'PAGE_WRITECOPY',
  16: 'PAGE_EXECUTE',
  32: 'PAGE_EXECUTE_READ',
  64: 'PAGE_EXECUTE_READWRITE',
  128: 'PAGE_EXECUTE_WRITECOPY',
  256: 'PAGE_GUARD',
};
export const memoryInfo = struct('MINIDUMP_MEMORY_INFO', {
  BaseAddress: u64.address(),
  AllocationBase: u64.address(),
  AllocationProtect: u32.flags(PROTECTIONS),
  RegionSize: sized(u64).at(24),
  State: u32.flags({ 4096: 'MEM_COMMIT', 8192: 'MEM_RESERVE', 65536: 'MEM_FREE' }),
  Protect: u32.flags(PROTECTIONS),
  Type: u32.flags({ 131072: 'MEM_PRIVATE', 262144: 'MEM_MAPPED', 16777216: 'MEM_IMAGE' }),
  Alignment: raw(4),
});

export const countedHead = struct('list', { NumberOfEntries: u32 });
export const sizedHead = struct('list', { SizeOfHeader: u32, SizeOfEntry: u32, NumberOfEntries: u32 });

export const miscInfo = struct('MINIDUMP_MISC_INFO', {
  SizeOfInfo: u32,
  Flags1: u32.flags({
    1: 'PROCESS_ID',
    2: 'PROCESS_TIMES',
    4: 'PROCESSOR_POWER_INFO',
    64: 'TIMEZONE',
    256: 'BUILDSTRING',
  }),
  ProcessId: u32,
  ProcessCreateTime: time,
  ProcessUserTime: u32.means('In seconds'),
  ProcessKernelTime: u32.means('In seconds'),
  ProcessorMaxMhz: u32,
  ProcessorCurrentMhz: u32,
});

export const breakpadInfo = struct('MDRawBreakpadInfo', {
  validity: u32.hex(),
  dump_thread_id: u32,
  requesting_thread_id: u32,
});

export const crashpadInfo = struct('MinidumpCrashpadInfo', {
  version: u32,
  report_id: raw(16),
  client_id: raw(16),
  simple_annotations: location,
  module_list: location,
  address_mask: u64.means('The bits of a pointer that are not its address').at(56),
});
