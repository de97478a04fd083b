/** The address that a thread's own data is reached from. */
import { attached } from '../bytes/lazy';
import { readUnsigned } from '../bytes/source';
import { binariesFrom, type Core, readCode, type Thread } from '../model/core';
import type { ThreadLocalRules } from '../model/cpu';

const MAX_THREADS = 100_000;

/** For debuggers, glibc describes some of its own members in three words, of which the last is the offset. */
function listedPointers(core: Core, { toGlibcVector }: ThreadLocalRules): Map<number, bigint> {
  const { memory, abi } = core;
  const pointers = new Map<number, bigint>();
  const owners = binariesFrom(core).filter(({ name }, at) => at === 0 || /^lib(c|pthread)[.-]/.test(name));
  const symbol = (name: string): bigint | undefined =>
    owners.map((each) => each.addressOf(name, false)).find((address) => address !== undefined);
  function offsetOf(member: string): bigint | undefined {
    const address = symbol(`_thread_db_${member}`);
    const bytes = address === undefined ? undefined : readCode(core, address + 8n, 4);
    return bytes?.length === 4 ? readUnsigned(bytes, abi.littleEndian) : undefined;
  }
  const [link, id, vector] = ['pthread_list', 'pthread_tid', 'pthread_dtvp'].map(offsetOf);
  if (link === undefined || id === undefined || vector === undefined) return pointers;

  // Since 2.34 the lists are the dynamic linker's, where there is one.
  const toLinker = symbol('__nptl_rtld_global');
  const linker = toLinker && memory.word(toLinker);
  const heads = ['used', 'user'].map((kind) => {
    const offset = offsetOf(`rtld_global__dl_stack_${kind}`);
    if (linker && offset !== undefined) return linker + offset;
    return symbol(`_dl_stack_${kind}`) ?? symbol(kind === 'used' ? 'stack_used' : '__stack_user');
  });
  for (const head of heads) {
    const seen = new Set([head]);
    for (let at = head && memory.word(head); at && !seen.has(at) && seen.size < MAX_THREADS; at = memory.word(at)) {
      seen.add(at);
      const own = readUnsigned(memory.readAvailable(at - link + id, 4), abi.littleEndian);
      if (own > 0n) pointers.set(Number(own), at - link + vector - toGlibcVector);
    }
  }
  return pointers;
}

const listed = attached((core: Core) => core.cpu.threadLocals && listedPointers(core, core.cpu.threadLocals));

/** From its registers, or else from glibc's list of threads. */
export function threadPointerOf(core: Core, thread: Thread): bigint | undefined {
  const names = core.cpu.threadLocals?.pointer ?? [];
  const parts = names.flatMap((name) => thread.registers().find((each) => each.name === name) ?? []);
  const joined = parts.reduce((whole, { value, size }) => (whole << BigInt(size * 8)) | value, 0n);
  // QEMU writes zero for some registers.
  if (joined !== 0n && parts.length === names.length) return joined;
  return thread.id === undefined ? undefined : listed(core)?.get(thread.id);
}
