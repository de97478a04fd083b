import type { ReactElement } from 'react';
import { shellWords } from '../../bytes/text';
import { store } from '../../store';
import { useFetching } from '../../store/fetching';
import { useCore } from '../../store/hooks';
import type { FileRow } from '../../worker/queries/file-checklist';
import { useIsSample } from '../shared/Advice';
import { classes } from '../shared/classes';
import { copy } from '../shared/clipboard';
import { Empty, Pane } from '../shared/Pane';
import { useChecklist } from './checklist';
import { fetchStatus } from './fetch-status';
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

const openDialog = (): void => useFetching.setState({ isDialogOpen: true });

function FetchRow(): ReactElement | null {
  const fetch = useFetching((state) => state.fetch);
  if (!fetch?.total) return null;
  return (
    <li>
      <button type="button" className="text-button" onClick={openDialog}>
        {fetchStatus(fetch)}
      </button>
    </li>
  );
}

function PackRow(): ReactElement {
  const line = `coreloupe pack ${shellWords([useCore().info.fileName])} -o crash.tar.zst`;
  return (
    <li className="pack-line">
      <span className="dim">Ask whoever has the machine to run this, and drop the result:</span>
      <code>{line}</code>
      <button
        type="button"
        className="text-button"
        aria-label="Copy the line"
        onClick={() => copy('the line', () => line)}
      >
        Copy
      </button>
    </li>
  );
}

export function FilesPane(): ReactElement {
  const [rows, isSample] = [useChecklist(), useIsSample()];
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
      <button type="button" className="text-button" title="From a debuginfod server" onClick={openDialog}>
        Fetch…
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
          <FetchRow />
          {rows?.map((row) => (
            <Row key={`${row.name} ${row.about}`} {...row} />
          ))}
          {!isSample && rows?.some(({ state }) => state === 'wanted' || state === 'optional') && <PackRow />}
        </ul>
      )}
    </Pane>
  );
}
