import { hexBytes } from '../../bytes/notation';
import { byStart, least } from '../../bytes/sorted';
import type { Read } from '../../bytes/struct';
import { startsWithAscii } from '../../bytes/text';
import type { Module, Named } from '../../model/core';
import { debugIdOfBuildId } from '../../model/fit-by-id';
import { codeIdOf, codeViewIds } from '../../model/windows-ids';
import { module, STREAM, unloadedModule } from './layouts';
import type { Streams } from './streams';

const HAS_VERSION = 0xfeef04bd;

function idsOf(bytes: Uint8Array, os: Named | undefined): Partial<Module> {
  if (startsWithAscii(bytes, 'LEpB')) {
    const buildId = hexBytes(bytes.subarray(4));
    return /[^0]/.test(buildId) ? { buildId, debugId: debugIdOfBuildId(buildId) } : {};
  }
  const ids = codeViewIds(bytes);
  if (!ids || os?.name === 'windows') return ids ?? {};
  // Elsewhere the GUID is a Mach-O file's UUID, or from older Breakpad the first 16 bytes of a build id.
  const isApple = os?.name === 'macos' || os?.name === 'ios';
  return { ...ids, buildId: isApple ? ids.debugId.slice(0, 32).toLowerCase() : hexBytes(bytes.subarray(4, 20)) };
}

function versionOf({
  dwSignature,
  dwFileVersionMS: high,
  dwFileVersionLS: low,
}: Read<typeof module>): string | undefined {
  return dwSignature === HAS_VERSION && (high || low)
    ? [high >>> 16, high & 0xffff, low >>> 16, low & 0xffff].join('.')
    : undefined;
}

function placed(
  streams: Streams,
  { BaseOfImage, SizeOfImage, ModuleNameRva, TimeDateStamp }: Read<typeof unloadedModule>,
  os: Named | undefined,
): Module {
  return {
    path: streams.string(ModuleNameRva) || '[unnamed]',
    start: streams.address(BaseOfImage),
    end: streams.address(BaseOfImage) + BigInt(SizeOfImage),
    codeId: os?.name === 'windows' ? codeIdOf(TimeDateStamp, SizeOfImage) : undefined,
  };
}

/** The first in the file is the program. */
export function readModules(streams: Streams, os: Named | undefined): Module[] {
  const modules = (streams.list(STREAM.modules, module)?.entries ?? [])
    .map((entry, index) => ({
      ...placed(streams, entry, os),
      ...idsOf(streams.located(entry.CvRecord, 1024).bytes, os),
      version: versionOf(entry),
      isProgram: index === 0,
    }))
    .sort(byStart);
  return modules.map((each, index) => ({ ...each, end: least(each.end, modules[index + 1]?.start ?? each.end) }));
}

export function readUnloadedModules(streams: Streams, os: Named | undefined): Module[] {
  return (streams.list(STREAM.unloadedModules, unloadedModule)?.entries ?? []).map((entry) =>
    placed(streams, entry, os),
  );
}
