import type { Range } from '../bytes/field';
import { messageOf } from '../bytes/refusal';
import { printable } from '../bytes/text';
import { sampleWith } from '../samples';
import type { Input } from '../worker/files/input';
import { mergedBookmarks } from './bookmarks';
import type { OpenCore } from './file-slice';
import { type Link, readLink, writeLink } from './link';
import { openSample } from './open-sample';
import { INITIAL_PANES } from './panes-slice';
import { publishedFile } from './published';
import { rangeOf, type Selection, selectionOf } from './selection-slice';
import type { Slice } from './state';
import { ANY_STYLE } from './view-slice';
import { openingView } from './views';

export interface LinkSlice {
  /** A link that waits for its core. */
  readonly awaitedLink?: Link;
  /** Acts on the address bar's fragment. */
  followLink(): Promise<void>;
  /** Call when Back or Forward has led to the address of another core, or of none. */
  returnToLink(): Promise<void>;
  /** Whether this is the core that the address bar waits for. */
  isLinkedTo(core: OpenCore): boolean;
  /** Call when a core has opened. */
  landOnLink(): Promise<void>;
  /** Call when binaries have changed the frames. It fails if no link led here, or the user has moved since. */
  landAgain(): boolean;
  /** Puts the present state into the address bar, and gives the address. */
  showLink(): string;
}

export const createLinkSlice: Slice<LinkSlice> = (set, get) => {
  let published: { readonly link: Link; readonly inputs: readonly Input[] } | undefined;
  /** After a reload the fragment is this tab's own, and opening another core is no mistake. */
  let isOwnLink = false;
  let isLanding = false;
  let landed: { readonly link: Link; readonly coreId: number; readonly selection: Selection } | undefined;
  /** What each core of this tab was opened from, by its fingerprint, so that Back can open it again. */
  const opened = new Map<string | undefined, readonly Input[]>();

  function publishedAs(core = get().core): Pick<Link, 'core' | 'exe'> {
    return published && core?.inputs === published.inputs
      ? { core: published.link.core, exe: published.link.exe }
      : { exe: [] };
  }

  async function openPublished(link: Link, path: string): Promise<void> {
    const { open, report } = get();
    const [core, ...others] = await Promise.allSettled([path, ...link.exe].map(publishedFile));
    if (get().awaitedLink !== link) return;
    if (core?.status !== 'fulfilled') return report(`Cannot open ${printable(path)}`, core?.reason);
    published = { link, inputs: [core, ...others].flatMap((each) => (each.status === 'fulfilled' ? each.value : [])) };
    await open(published.inputs);
    const failures = others.flatMap((each, index) =>
      each.status === 'rejected' ? `${printable(link.exe[index] ?? '')}: ${messageOf(each.reason)}` : [],
    );
    if (failures.length > 0 && !get().problem) report('Some files of this link were not used', failures.join('\n'));
  }

  function arrange(link: Link, { info }: OpenCore): void {
    const { table = INITIAL_PANES.table, codeTab, frameTab, at, section, field } = link;
    const view = link.view ?? ((at ?? section ?? field) ? 'File' : undefined);
    set({ table, codeTab, frameTab, maximised: undefined });
    // A tab's own address names the view even if nobody chose it.
    if (view) set({ view, isViewChosen: !isOwnLink || view !== openingView(info) });
    if (view && view !== openingView(info)) get().followDiagnosis();
  }

  async function land(link: Link): Promise<void> {
    const { core, select, setFocus, setPanes, setBookmarks, report } = get();
    if (!core) return;
    arrange(link, core);
    const { section, field, at, bookmarks } = link;
    const isAsOpened = get().view === 'Crash' && link.thread === undefined;
    const { thread: wanted = isAsOpened ? get().thread : 0, frame: number = isAsOpened ? get().frame : 0 } = link;
    // A new selection keeps the one that the diagnosis would make from replacing the link's.
    if (at) set({ selection: { ...get().selection } });
    const isInCore = ({ space, end }: Range): boolean => end <= core.info.limits[space];
    const thread = wanted < core.info.threads.length ? wanted : 0;
    const frame = await core.engine.ask('frame', thread, number, ANY_STYLE);
    if (get().core?.id !== core.id) return;
    setFocus({ thread, frame: frame?.number ?? 0 });
    setPanes({ stackTop: frame?.stackRow ?? 0 });
    const merged = mergedBookmarks(get().bookmarks, bookmarks.filter(isInCore));
    if (merged.length > get().bookmarks.length) setBookmarks(merged);
    if (bookmarks.length > 0 && !link.table) setPanes({ table: 'Bookmarks' });
    if (at && !isInCore(at)) report('Cannot follow this link', 'Its position lies outside this core.');
    else if (at && section) setFocus({ selection: selectionOf(at), sectionKey: section, fieldKey: field });
    else if (at) select(selectionOf(at));
    else if (section) setFocus({ selection: { ...get().selection }, sectionKey: section, fieldKey: field });
  }

  return {
    async followLink() {
      const link = readLink(location.hash);
      if (!link) return;
      isOwnLink = history.state !== null;
      set({ awaitedLink: link });
      const { core, exe } = publishedAs();
      const sample = link.fingerprint !== get().core?.info.fingerprint && sampleWith(link.fingerprint);
      if (link.core !== undefined && [link.core, ...link.exe].join() !== [core, ...exe].join())
        await openPublished(link, link.core);
      else if (sample) await openSample(sample, get());
      else if (get().core) await get().landOnLink();
      else await get().open(opened.get(link.fingerprint) ?? []);
    },

    async returnToLink() {
      const { core, opening, cancelOpening, close, followLink } = get();
      const link = readLink(location.hash);
      if (opening) cancelOpening();
      if (!core || link?.fingerprint !== core.info.fingerprint) close();
      await followLink();
    },

    isLinkedTo(core) {
      const link = get().awaitedLink;
      if (link?.fingerprint !== undefined) return link.fingerprint === core.info.fingerprint;
      return link !== undefined && (link.core === undefined || link.core === publishedAs(core).core);
    },

    async landOnLink() {
      const { awaitedLink: link, core, report } = get();
      if (core) opened.set(core.info.fingerprint, core.inputs);
      if (!link || !core) return;
      const isItsCore = get().isLinkedTo(core);
      if (isItsCore || isOwnLink || link.core !== undefined) set({ awaitedLink: undefined });
      if (isItsCore) {
        isLanding = true;
        await land(link).catch((error) => report('Cannot follow this link', error));
        isLanding = false;
        landed = { link, coreId: core.id, selection: get().selection };
        get().startHistory();
        if (link.isNewer) report('This link is from a newer coreloupe', 'Part of it may not have been understood.');
      } else if (!isOwnLink && link.fingerprint !== undefined) {
        const name = printable(link.name ?? link.core ?? 'another core');
        report(
          'This link is for another core',
          link.core ? `${name} is no longer the file that it was made for.` : `Drop ${name} to follow it.`,
        );
      }
      get().showLink();
    },

    landAgain() {
      const { core, selection, report } = get();
      // Where no frame is named, the place was the one that the core opened on, and the binaries may show a better.
      if (!landed?.link.frame || landed.coreId !== core?.id || landed.selection !== selection) return false;
      const last = landed;
      land(last.link).then(
        () => Object.assign(last, { selection: get().selection }),
        (error) => report('Cannot follow this link', error),
      );
      return true;
    },

    showLink() {
      const { core, thread, frame, sectionKey: section, fieldKey: field, selection, bookmarks, awaitedLink } = get();
      const { view, table, codeTab, frameTab } = get();
      if (isLanding || (!core && awaitedLink)) return location.href;
      const { fingerprint, fileName: name } = core?.info ?? {};
      const fragment = core
        ? writeLink({
            ...publishedAs(),
            fingerprint,
            name,
            view,
            table: table === INITIAL_PANES.table ? undefined : table,
            codeTab,
            frameTab,
            thread,
            frame,
            section,
            field,
            at: rangeOf(selection),
            bookmarks,
          })
        : '';
      const address = location.href.replace(/#.*/s, '') + fragment;
      if (address !== location.href) history.replaceState(history.state, '', address);
      return address;
    },
  };
};
