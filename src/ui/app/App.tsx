import { type ReactElement, useEffect, useRef } from 'react';
import { store, useStore } from '../../store';
import { CoreContext } from '../../store/hooks';
import { ManualHost } from '../manual/ManualHost';
import { Start } from '../start/Start';
import { Boundary } from './Boundary';
import { inFolder } from './folders';
import { ProblemBanner } from './ProblemBanner';
import { TopBar } from './TopBar';
import { useAddressBar } from './useAddressBar';
import { useFileDrop } from './useFileDrop';
import { useGlobalKeys } from './useGlobalKeys';
import { getReady, loadLater, useLater } from './useLater';
import './app.css';
import './narrow.css';

function useDocumentState(): void {
  const theme = useStore((state) => state.settings.theme);
  const fileName = useStore((state) => state.core?.info.fileName);
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
    document.title = fileName ? `${fileName} · coreloupe` : 'coreloupe';
  }, [theme, fileName]);
}

/** Much of a core is in the cache, so a change to its file could otherwise go unseen. */
function useFileCheck(): void {
  useEffect(() => {
    function check(): void {
      store()
        .core?.engine.ask('checkFile')
        .catch((error) => store().report('Cannot read the core', error));
    }
    addEventListener('focus', check);
    return () => removeEventListener('focus', check);
  }, []);
}

export function App(): ReactElement {
  const core = useStore((state) => state.core);
  const isDragging = useStore((state) => state.isDragging);
  const picker = useRef<HTMLInputElement>(null);
  const folderPicker = useRef<HTMLInputElement>(null);
  const { OpeningPanel, Shortcuts, StatusBar, Workspace } = useLater();
  const isFileComing = useStore((state) => state.isDragging || state.opening !== undefined);
  const showsShortcuts = useStore((state) => state.showsShortcuts);
  useEffect(() => void (isFileComing && getReady()), [isFileComing]);
  useEffect(() => void (showsShortcuts && loadLater()), [showsShortcuts]);
  function pick(): void {
    getReady();
    picker.current?.click();
  }
  useDocumentState();
  useAddressBar();
  useFileCheck();
  useFileDrop();
  useGlobalKeys(pick);

  return (
    <>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          void store().open([...(target.files ?? [])]);
          // So that the same file can be picked again.
          target.value = '';
        }}
      />
      <input
        ref={folderPicker}
        type="file"
        {...{ webkitdirectory: '' }}
        hidden
        onChange={({ target }) => {
          void store().open([...(target.files ?? [])].map((file) => inFolder(file, file.webkitRelativePath)));
          target.value = '';
        }}
      />
      <CoreContext value={core}>
        <Boundary key={core?.id}>
          <TopBar onPick={pick} onPickFolder={() => folderPicker.current?.click()} />
          <main>
            <ProblemBanner />
            {OpeningPanel && <OpeningPanel />}
            {core && Workspace ? <Workspace /> : <Start onPick={pick} />}

            {isDragging && <div className="drop-overlay">Drop to open</div>}
          </main>
          {core && StatusBar && <StatusBar />}
        </Boundary>
      </CoreContext>
      {Shortcuts && <Shortcuts />}
      <ManualHost />
    </>
  );
}
