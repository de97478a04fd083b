import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { parseUnsigned } from '../bytes/notation';
import { messageOf, Refusal } from '../bytes/refusal';
import { printable } from '../bytes/text';
import { FORMATS } from '../formats';
import { listenToScans } from '../model/debug-info';
import { serversOf } from '../node/debuginfod';
import { takeDecodersFromNode } from '../node/decoders';
import { convert, read, report, slim } from './commands';
import { pack } from './pack';
import { printValues } from './print';
import { scanProgress } from './progress';
import { search } from './search';
import { print } from './standard-output';
import { view } from './view';

const REFUSED = 1;
const WRONG_CALL = 2;

function unsigned(text: string): bigint {
  const value = parseUnsigned(text);
  if (value !== undefined) return value;
  throw new InvalidArgumentError('Give a number in hex (0x1f), octal (037) or decimal (31).');
}

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError('Give a number up to 65535.');
  return Number(text);
}

function servers(text: string, earlier: string[] = []): string[] {
  try {
    return [...earlier, ...serversOf([text])];
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

function archivePath(text: string): string {
  if (!/\.(zip|xz|bz2|lz4|7z|txz|tbz2?)$/i.test(text)) return text;
  throw new InvalidArgumentError('A pack is a .tar.zst or a .tar.gz.');
}

function withBinaryOptions(command: Command): Command {
  return command
    .option(
      '--exe <file>',
      'a program, library, debug file or package; may be repeated',
      (file, files: string[] = []) => [...files, file],
    )
    .option(
      '--sysroot <path>',
      "look for binaries in this copy of the crashed machine's root: a folder, or a container image's archive",
    )
    .option(
      '--debuginfod <url>',
      'fetch what is missing from this server, or with "env" from those of DEBUGINFOD_URLS; may be repeated',
      servers,
    )
    .option('--core-only', 'read no file but the core and those that are named');
}

function coreCommand(name: string, description: string): Command {
  return withBinaryOptions(program.command(name))
    .description(description)
    .argument('<core>', 'the core file, which may be compressed or in an archive; - is standard input')
    .option('--member <path>', 'which core to take from an archive that holds several')
    .addOption(
      new Option('--as <format>', 'read it as this format, whatever it looks like').choices(
        FORMATS.map(({ name }) => name),
      ),
    );
}

takeDecodersFromNode(__dirname);
listenToScans(scanProgress(() => process.stderr));

const program = withBinaryOptions(new Command('coreloupe'))
  .description('Opens a core dump in your browser, or reports on it.')
  .version(version)
  .exitOverride()
  .configureOutput({ writeOut: print })
  .enablePositionalOptions()
  .showHelpAfterError('See coreloupe --help.')
  .argument('[files...]', 'files to open in the page')
  .option('--port <number>', 'the port to serve on; 0 takes a free one', port, 0)
  .option('--no-open', 'print the address, but start no browser')
  .action(view);

coreCommand('report', 'print why the process died, its threads and its modules')
  .addOption(new Option('--json', 'print JSON').conflicts('markdown'))
  .option('--markdown', 'print Markdown')
  .option('--env', 'include the values of environment variables')
  .option('--variables', "add each frame's arguments and locals")
  .action(report);

coreCommand('print', 'print the values of expressions, in the frame that the diagnosis names')
  .argument('<expressions...>', "as in GDB, like 'order->lines[2]'")
  .option('--thread <id>', "another thread, by the report's id", unsigned)
  .option('--frame <number>', 'another frame, as the report counts them', unsigned)
  .option('--raw', "show a container's own members")
  .option('--json', 'print JSON')
  .option('--env', 'show the values of environment variables')
  .action(printValues);

coreCommand('read', "print the process's memory as one line of hex")
  .argument('<address>', 'a virtual address', unsigned)
  .argument('<length>', 'how many bytes', unsigned)
  .action(read);

const KINDS = {
  hex: 'TEXT is hex bytes, with ? for any digit',
  regex: 'TEXT is a regular expression over bytes',
  number: "TEXT is an integer or a float, in the core's width and byte order",
  pointer: 'TEXT is an address, a symbol, an expression or START..END: list the registers and words that point there',
  strings: 'list the strings that contain TEXT, which may be left out',
};

const searching = coreCommand('search', "find text, in UTF-8 and UTF-16, in the process's memory").argument(
  '[text]',
  'what to find',
);
for (const [kind, description] of Object.entries(KINDS))
  searching.addOption(
    new Option(`--${kind}`, description).conflicts(Object.keys(KINDS).filter((other) => other !== kind)),
  );
searching
  .option('-i, --ignore-case', 'match capitals and small letters alike')
  .addOption(new Option('--size <bytes>', "the width of a --number, if not a word's").choices(['1', '2', '4', '8']))
  .addOption(
    new Option('--region <address>', 'search only the region that holds this address')
      .argParser(unsigned)
      .conflicts('file'),
  )
  .option('--file', 'search the file as it is, and give offsets')
  .option('--max <count>', 'stop after this many hits', unsigned)
  .option('--json', 'print JSON')
  .option('--env', 'show the values of environment variables')
  .action(search);

coreCommand(
  'slim',
  'write a small ELF core that keeps every backtrace, with no heap and with known environment values blanked',
)
  .requiredOption('-o, --output <file>', 'the file to write')
  .action(slim);

coreCommand('pack', 'write one archive of the core with its binaries, debug files and sources')
  .requiredOption('-o, --output <file>', 'the .tar.zst or .tar.gz to write', archivePath)
  .option('--slim', 'take a slim core, with no heap, in place of the whole one')
  .action(pack);

coreCommand('convert', 'write the core in another format')
  .addOption(
    new Option('--to <format>', 'the format to write')
      .choices(FORMATS.flatMap(({ convertsTo = [] }) => convertsTo))
      .makeOptionMandatory(),
  )
  .requiredOption('-o, --output <file>', 'the file to write')
  .action(convert);

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
    return;
  }
  const message = error instanceof Refusal ? error.message : `Failed unexpectedly: ${messageOf(error)}`;
  process.stderr.write(`coreloupe: ${printable(message)}\n`);
  process.exitCode = REFUSED;
}

program.parseAsync().catch(fail);
