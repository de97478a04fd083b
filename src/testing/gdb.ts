import { spawnSync } from 'node:child_process';

export function gdb(files, ...commands) {
  const args = [
    '-nx',
    '-batch',
    '-iex',
    'set debuginfod enabled off',
    ...files,
    ...commands.flatMap((command) => ['-ex', command]),
  ];
  return spawnSync('gdb-multiarch', args, {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: 100_000,
    killSignal: 'SIGKILL',
  }).stdout;
}

/** Every register that GDB has a value for, in the crashed thread. */
export function gdbRegisters(corePath) {
  const rows = gdb(['-c', corePath], 'maint print cooked-registers').matchAll(
    /^ (\w+)\s+\d+\s+\d+\s+\d+\s+\d+\s+\S+\s+(0x[\da-f]+)\s*$/gm,
  );
  return new Map([...rows].map(([, name, value]) => [name, BigInt(value)]));
}

const LIST_FRAMES = `
def frames(frame):
    for _ in range(200):
        if not frame: return
        place = frame.find_sal()
        yield dict(pc=hex(frame.pc()), function=frame.name(), inlined=frame.type() == gdb.INLINE_FRAME,
                   file=place.symtab and place.symtab.filename, line=place.line, tailCall=frame.type() == gdb.TAILCALL_FRAME)
        frame = frame.older()
def threads():
    for thread in gdb.selected_inferior().threads():
        thread.switch()
        yield thread.ptid[1], list(frames(gdb.newest_frame()))
answer = dict(threads())`;

/** What a Python script leaves in `answer`. */
export function gdbJson({ program, path }, script, sysroot = '') {
  const settings = [
    'set backtrace past-main on',
    'set auto-load off',
    `set sysroot ${sysroot}`,
    `set solib-search-path ${sysroot && `${sysroot}/lib`}`,
  ];
  const files = [...settings.flatMap((setting) => ['-iex', setting]), program, path];
  const whole = `import json\n${script}\nprint('@', json.dumps(answer))`;
  return JSON.parse(/^@ (.*)/m.exec(gdb(files, `python exec(${JSON.stringify(whole)})`))[1]);
}

/** Each thread's frames by its id. */
export function gdbFrames(crashed, sysroot = '') {
  return gdbJson(crashed, LIST_FRAMES, sysroot);
}
