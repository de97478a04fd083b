import { readdirSync } from 'node:fs';
import { decodeText } from '../bytes/text';

const ESCAPED_BYTE = /\\x([89a-f][\da-f])/;
const LOST_BYTE = '\ufffd';

function withBytes(name: string): Buffer {
  return Buffer.concat(name.split(ESCAPED_BYTE).map((part, index) => Buffer.from(part, index % 2 ? 'hex' : 'utf8')));
}

/** The one name in a folder that reads like this. */
function listedAs(folder: Buffer, name: string): Buffer | undefined {
  try {
    const alike = readdirSync(folder.length > 0 ? folder : '.', 'buffer').filter((entry) =>
      [entry.toString(), decodeText(entry)].includes(name),
    );
    return alike.length === 1 ? alike[0] : undefined;
  } catch {
    return undefined;
  }
}

/** A path as the system knows it. A byte that is not UTF-8 comes from a core as `\xNN`, and from Node's arguments as U+FFFD. */
export function systemPath(path: string): string | Buffer {
  if (process.platform === 'win32' || !(ESCAPED_BYTE.test(path) || path.includes(LOST_BYTE))) return path;
  return path.split(/(\/)/).reduce<Buffer>((folder, name) => {
    const isInDoubt = ESCAPED_BYTE.test(name) || name.includes(LOST_BYTE);
    return Buffer.concat([folder, (isInDoubt && listedAs(folder, name)) || withBytes(name)]);
  }, Buffer.alloc(0));
}
