/** Renders docs/ as the module `virtual:manual`. A link that leads nowhere is a warning. */
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { Marked } from 'marked';
import type { Plugin } from 'vite';
import { type ManualPage, manualAddress, type Place } from '../src/ui/manual/place.ts';

const MODULE = 'virtual:manual';
const FOLDER = 'docs';

const escaped = (text: string): string => text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/** As GitHub makes them, so that one link works in both places. */
function slugOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
}

function rendered(name: string, text: string): { page: ManualPage; headings: string[]; links: Place[] } {
  const headings: string[] = [];
  const links: Place[] = [];
  const marked = new Marked({
    renderer: {
      heading({ tokens, depth, text }) {
        headings.push(slugOf(text));
        return `<h${depth} data-heading="${slugOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      link({ href, tokens }) {
        const label = this.parser.parseInline(tokens);
        if (/^https?:/.test(href)) return `<a href="${escaped(href)}" target="_blank" rel="noreferrer">${label}</a>`;
        const [path = '', heading] = href.split('#');
        const page = path ? posix.join(posix.dirname(name), path.replace(/\.md$/, '')) : name;
        links.push({ page, heading });
        return `<a href="${escaped(manualAddress({ page, heading }))}">${label}</a>`;
      },
      // The page asks for no file that is not built into it.
      image: ({ text }) => escaped(text),
      html: ({ text }) => escaped(text),
    },
  });
  const html = marked
    .parse(text, { async: false })
    // What scrolls sideways must be within reach of the keyboard.
    .replace(/<(pre|table)>/g, '<$1 tabindex="0">')
    .replaceAll('<th></th>', '<td></td>');
  return { page: { name, title: /^# (.*)/.exec(text)?.[1] ?? name, html }, headings, links };
}

function markdownOf(file: string): string {
  const text = readFileSync(`${FOLDER}/${file}`, 'utf8');
  return file.endsWith('.md') ? text : `# ${file}\n\n\`\`\`\n${text}\`\`\`\n`;
}

/** In the order of the README's table, each followed by those whose names begin as its own does. */
function inReadingOrder(files: readonly string[]): string[] {
  const table = readFileSync('README.md', 'utf8').replace(/^[^|].*/gm, '');
  function rank(file: string): number {
    const index = table.indexOf(`(${FOLDER}/${file.replace(/[./].*/, '')}.md)`);
    return index < 0 ? table.length : index;
  }
  return files.toSorted().sort((one, other) => rank(one) - rank(other));
}

export function manualPages(): Plugin {
  return {
    name: 'manual-pages',
    resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
    load(id) {
      if (id !== `\0${MODULE}`) return undefined;
      const files = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })
        .map((file) => file.replaceAll('\\', '/'))
        .filter((file) => /\.(md|json)$/.test(file));
      for (const file of files) this.addWatchFile(`${process.cwd()}/${FOLDER}/${file}`);
      const all = inReadingOrder(files).map((file) => rendered(file.replace(/\.md$/, ''), markdownOf(file)));
      for (const { page: from, links } of all)
        for (const { page, heading } of links) {
          const target = all.find((each) => each.page.name === page);
          if (!target || (heading && !target.headings.includes(heading)))
            this.warn(`${FOLDER}/${from.name}.md links to ${manualAddress({ page, heading })}, which does not exist.`);
        }
      return `export default ${JSON.stringify(all.map(({ page }) => page))};`;
    },
  };
}
