import pages from 'virtual:manual';
import { type MouseEvent, type ReactElement, useEffect, useRef } from 'react';
import { manualAddress, type Place } from './place';
import './manual.css';

interface Props {
  readonly trail: readonly Place[];
  onTrail(trail: readonly Place[]): void;
  /** Takes the clicks on every link inside. */
  onClick(event: MouseEvent): void;
}

const NO_SUCH_PAGE = '<h1>No such page</h1><p>Choose one from the contents.</p>';

export function Manual({ trail, onTrail, onClick }: Props): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  const article = useRef<HTMLElement>(null);
  const place = trail.at(-1);
  const page = pages.find(({ name }) => name === place?.page);

  useEffect(() => {
    if (!dialog.current?.open) dialog.current?.showModal();
    const headings = [...(article.current?.querySelectorAll<HTMLElement>('[data-heading]') ?? [])];
    article.current?.focus();
    article.current?.scrollTo(0, 0);
    headings.find(({ dataset }) => dataset.heading === place?.heading)?.scrollIntoView();
    dialog.current?.querySelector('[aria-current=page]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
  }, [place]);

  return (
    <dialog
      ref={dialog}
      className="manual"
      aria-label="Manual"
      onClose={() => onTrail([])}
      onClick={(event) => (event.target === dialog.current ? dialog.current?.close() : onClick(event))}
      // The keys of the page beneath are not to act.
      onKeyDown={(event) => event.stopPropagation()}
    >
      <div className="manual-bar">
        <strong>Manual</strong>
        {trail.length > 1 && (
          <button type="button" className="button" onClick={() => onTrail(trail.slice(0, -1))}>
            Back
          </button>
        )}
        <button type="button" className="button" aria-label="Close the manual" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </div>
      <nav aria-label="Contents">
        {pages
          .filter(({ name }) => !name.endsWith('.json'))
          .map(({ name, title }) => (
            <a
              key={name}
              href={manualAddress({ page: name })}
              className={name.includes('/') ? 'is-beneath' : undefined}
              aria-current={name === page?.name ? 'page' : undefined}
            >
              {title}
            </a>
          ))}
      </nav>
      <article
        ref={article}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls by the keyboard.
        tabIndex={0}
        aria-label={page?.title}
        // biome-ignore lint/security/noDangerouslySetInnerHtml: the build renders it from docs/, and escapes any HTML there.
        dangerouslySetInnerHTML={{ __html: page?.html ?? NO_SUCH_PAGE }}
      />
    </dialog>
  );
}
