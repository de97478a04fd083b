/** Interpreters and virtual machines, as they die in production. */
import { execFileSync } from 'node:child_process';
import { realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lazy } from '../bytes/lazy';
import { build, compile, crasherPath, scratchFolder } from '../testing/crash';
import { lacks } from '../testing/needs';
import { died } from '../testing/sentences';

function ran(program, args, folder = scratchFolder()) {
  rmSync(join(folder, 'crasher'), { force: true });
  symlinkSync(program, join(folder, 'crasher'));
  const result = died({ folder, program }, { args });
  rmSync(result.path);
  return result;
}

const library = (source) => compile(source, { flags: ['-g', '-shared', '-fPIC'] }).program;
const FAULT = 'volatile int *volatile p = 0; *p = 1;';

describe.skipIf(lacks('kernel cores', 'gcc', '/usr/bin/python3'))('Python', () => {
  const python = (code) => ran('/usr/bin/python3', ['-X', 'faulthandler', '-c', code]);
  const native = (body) =>
    python(`import ctypes; ctypes.PyDLL("${library(`void extension() { ${body} puts(""); }`)}").extension()`);

  test('a fatal error of an extension', () => {
    const { kind, summary, printed } = native('_Py_FatalErrorFunc(__func__, "the ledger is closed");');
    expect(kind).toBe('abort');
    expect(summary).toMatch(/^Fatal Python error in `extension`/);
    expect(summary).toContain(`"${/^Fatal Python error: (.*)/.exec(printed)[1]}"`);
  });

  test('a fatal error whose message is no constant', () => {
    const { summary } = python('import ctypes; ctypes.pythonapi.Py_FatalError(b"the ledger " + b"is closed")');
    expect(summary).toBe('Fatal Python error: "the ledger is closed".');
  });

  test('os.abort', () => {
    expect(python('import os; os.abort()').summary).toContain('Python code called `os.abort()`');
  });

  test('a fault in an extension, which faulthandler raises again', () => {
    expect(native(FAULT).summary).toMatch(/^`p` is null in `extension`, .*: null pointer write/);
  });
});

describe.skipIf(lacks('kernel cores', 'gcc'))('Node', () => {
  const node = (code, ...flags) => ran(process.execPath, [...flags, '-e', code]);
  const addon = (body) =>
    node(`process.dlopen({ exports: {} }, "${library(`void *napi_register_module_v1() { ${body} puts(""); }`)}")`);

  test('a full heap', () => {
    const { kind, summary, alone, printed } = node('for (a = []; ; ) a.push({ a: [1] })', '--max-old-space-size=16');
    const [, message, what] = /FATAL ERROR: (.*) Allocation failed - (.*)/.exec(printed);
    expect([kind, alone.kind]).toEqual(['out-of-memory', 'out-of-memory']);
    expect(summary).toBeOneOf([`${what}: "${message}".`, `${what}.`]);
  });

  test('a failed CHECK', () => {
    const { kind, summary, printed } = node('process.binding("fs").internalModuleStat(1)');
    expect(kind).toBe('assertion');
    expect(summary).toContain(`"${/Assertion (?:failed: |`)(.*?)(' failed\.)?$/m.exec(printed)[1]}"`);
  });

  test('process.abort', () => {
    expect(node('process.abort()').summary).toContain('JavaScript called `process.abort()`');
  });

  test('an uncaught exception', () => {
    expect(node('throw new Error()', '--abort-on-uncaught-exception').kind).toBe('uncaught-exception');
  });

  test('a fatal error of an addon', () => {
    const { summary, printed } = addon('napi_fatal_error("addon", 5, "the ledger is closed", 20);');
    expect(printed).toContain('FATAL ERROR: addon the ledger is closed');
    expect(summary).toMatch(/^Fatal error of Node in `napi_register_module_v1`.*"the ledger is closed"/);
  });

  test('a fault in an addon', () => {
    expect(addon(FAULT).summary).toMatch(/^`p` is null in `napi_register_module_v1`, .*: null pointer write/);
  });
});

describe.skipIf(lacks('kernel cores', 'gcc', 'javac'))('Java', () => {
  const SMALL = ['-Xmx16m', '-XX:+UseSerialGC', '-XX:ReservedCodeCacheSize=16m', '-XX:CompressedClassSpaceSize=16m'];
  const built = lazy(() => {
    const javac = realpathSync(execFileSync('sh', ['-c', 'command -v javac'], { encoding: 'utf8' }).trim());
    const home = dirname(dirname(javac));
    const flags = ['-g', '-shared', '-fPIC', `-I${home}/include`, `-I${home}/include/linux`];
    const { folder } = build('runtimes/dies.c', 'gcc', flags, undefined, 'libdies.so');
    execFileSync(javac, ['-d', folder, crasherPath('runtimes/Dies.java')]);
    return { folder, program: join(home, 'bin/java') };
  });
  const java = (name, ...flags) => ran(built().program, [...SMALL, ...flags, 'Dies', name], built().folder);

  test('a full heap', () => {
    const { kind, summary, alone, printed } = java('leaks', '-XX:+CrashOnOutOfMemoryError');
    expect(kind).toBe('out-of-memory');
    expect(summary).toBe(`Java ran out of memory: "${/fatal error: (.*)/.exec(printed)[1]}".`);
    expect(alone.summary).toBe(summary);
  });

  test('an exception that it is told to abort on', () => {
    const flags = ['-XX:+UnlockDiagnosticVMOptions', '-XX:AbortVMOnException=java.lang.IllegalStateException'];
    const { summary, printed } = java('throws', ...flags);
    expect(summary).toContain(`"${/fatal error: (.*)/.exec(printed)[1]}"`);
  });

  test('FatalError', () => {
    const { summary, printed } = java('fatal');
    expect(summary).toContain('in `Java_Dies_fatal`');
    expect(summary).toContain(`"${/FATAL ERROR in native method: (.*)/.exec(printed)[1]}"`);
  });

  test('a fault in a native method', () => {
    const { summary, printed } = java('faults');
    expect(summary).toContain(`\`p\` is null in \`${/libdies\.so\+\w+]\s+(\w+)/.exec(printed)[1]}\``);
  });
});
