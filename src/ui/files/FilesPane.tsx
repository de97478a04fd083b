import type { ReactElement } from 'react';
import { store } from '../../store';
import type { FileRow } from '../../worker/file-checklist';
import { classes } from '../shared/classes';
import { Empty, Pane } from '../shared/Pane';
import { useChecklist } from './checklist';
import './files.css';

const MARKS: Readonly<Record<FileRow['state'], readonly [mark: string, label: string, look: string]>> = {
  present: ['✓', 'Present', 'is-stack'],
  wanted: ['○', 'Missing', 'is-warning'],
  edited: ['!', 'Edited', 'is-warning'],
  optional: ['○', 'Optional', 'dim'],
  unused: ['–', 'Not used', 'dim'],
};

/** The page has one picker for files and one for a folder. */
function pick(selector: string): void {
  document.querySelector<HTMLInputElement>(`input[type=file]${selector}`)?.click();
}

function Row({ name, state, note, about }: FileRow): ReactElement {
  const [mark, label, look] = MARKS[state];
  return (
    <li title={[`${name}: ${note}`, about].filter(Boolean).join('\n')}>
      <span role="img" aria-label={label} className={look}>
        {mark}
      </span>
      <span className={classes('clip', look === 'dim' && look)}>{name}</span>
      <small className="dim clip">{note}</small>
    </li>
  );
}

export function FilesPane(): ReactElement {
  const rows = useChecklist();
  const tools = (
    <span className="push files-tools">
      <button
        type="button"
        className="text-button"
        title="Add binaries, debug files or sources"
        onClick={() => pick('[multiple]')}
      >
        Add…
      </button>
      <button
        type="button"
        className="text-button"
        title="Add a folder of them"
        onClick={() => pick('[webkitdirectory]')}
      >
        Folder…
      </button>
      <button type="button" className="text-button" onClick={() => store().showPane('Modules')}>
        All modules
      </button>
    </span>
  );
  return (
    <Pane name="Files" tools={tools}>
      {rows?.length === 0 ? (
        <Empty>No frame of this thread is in a file.</Empty>
      ) : (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls.
        <ul className="file-list" aria-label="What these frames have and lack" tabIndex={0}>
          {rows?.map((row) => (
            <Row key={`${row.name} ${row.about}`} {...row} />
          ))}
        </ul>
      )}
    </Pane>
  );
}
