// `npm run bench [-- NAME...]` prints the table of docs/performance.md, which says what it needs.
import * as command from './command.mjs';
import * as page from './page.mjs';

const ALL = { ...command, ...page };
const ORDER = 'threads frames mappings small node zstd search drop find scroll unpack load growth'.split(' ');
const wanted = process.argv.length > 2 ? process.argv.slice(2) : ORDER;
if (!wanted.every((name) => ORDER.includes(name))) throw new Error(`The measurements are: ${ORDER.join(', ')}.`);

console.log('| Work | Measured | Result | Target |\n|---|---|---|---|');
for (const name of wanted) await ALL[name]();
