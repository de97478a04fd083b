/** The cores among the files of an archive. */
import type { Member } from '../bytes/archives';
import { counted } from '../bytes/notation';
import { messageOf, Refusal } from '../bytes/refusal';
import type { ByteSource } from '../bytes/source';
import type { Core } from '../model/core';
import { openCore, recognise } from '.';

const MAX_NAMED = 5;

/** Where a core ends, by its first bytes. Any damage but a cut leaves that open. */
export function endOfCore(start: ByteSource): number | undefined {
  try {
    if (!recognise(start)) return undefined;
    const { statedSize, sections, memory, warnings } = openCore(start);
    if (statedSize > start.size) return statedSize;
    const spans = [
      ...sections.map((section) => section.reach ?? section),
      ...memory.regions.map(({ offset, dumpedSize }) => ({ offset, size: dumpedSize })),
    ];
    return warnings.length > 0 ? undefined : spans.reduce((end, { offset, size }) => Math.max(end, offset + size), 0);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function noCoreMessage(members: readonly Member[]): string {
  const paths = members.filter(({ source }) => source.size > 0).map(({ path }) => path);
  const named = `${paths.slice(0, MAX_NAMED).join(', ')}${paths.length > MAX_NAMED ? ' and more' : ''}`;
  const holds =
    paths.length > 0 ? `It has ${counted(paths.length, 'file')}: ${named}.` : 'It has no file that can be read.';
  const damage = [...new Set(members.flatMap((member) => member.damage))].slice(0, MAX_NAMED);
  return [...damage, 'This archive holds no core.', holds].join(' ');
}

/** With what its wrappings said: that it is not whole, or which package it is from. */
export function openMember({ source, name, damage, caveat, facts = [] }: Member, as?: string): Core {
  try {
    const core = openCore(source, { fileName: name, as });
    const reported = facts.map(([fact, value]) => ({ group: 'apport', name: fact, value }));
    return {
      ...core,
      process:
        reported.length > 0 ? { ...core.process, facts: [...reported, ...(core.process.facts ?? [])] } : core.process,
      warnings: [...damage.map((message) => ({ code: 'truncated', message })), ...core.warnings],
      caveats: caveat ? [caveat, ...core.caveats] : core.caveats,
    };
  } catch (error) {
    if (!(error instanceof Refusal) || damage.length === 0) throw error;
    throw new Refusal([...damage, ...(source.size > 0 ? [messageOf(error)] : [])].join(' '));
  }
}
