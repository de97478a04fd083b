import type { ReactElement } from 'react';

const ICONS = {
  back: 'M13 8H3m4-4L3 8l4 4',
  forward: 'M3 8h10M9 4l4 4-4 4',
  chevron: 'M6 4l4 4-4 4',
  close: 'M4 4l8 8m0-8l-8 8',
  copy: 'M6 6h7v7H6zM3 10V3h7',
  edit: 'M3 13l1-4 7-7 3 3-7 7z',
  maximise: 'M9.5 3H13v3.5M6.5 13H3V9.5',
  restore: 'M13 6.5H9.5V3M3 9.5h3.5V13',
  save: 'M8 2v8M5 7l3 3 3-3M3 13h10',
};

export function Icon({ name }: { readonly name: keyof typeof ICONS }): ReactElement {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  readonly icon: keyof typeof ICONS;
  readonly label: string;
  readonly disabled?: boolean;
  readonly onClick: () => void;
}

export function IconButton({ icon, label, disabled, onClick }: IconButtonProps): ReactElement {
  return (
    <button
      type="button"
      className="icon-button"
      aria-label={label}
      title={label}
      disabled={disabled}
      onClick={onClick}
    >
      <Icon name={icon} />
    </button>
  );
}

interface ChoiceProps<T> {
  readonly label: string;
  readonly value: T;
  readonly choices: readonly T[];
  readonly textOf?: (choice: T) => string;
  readonly onChange: (choice: T) => void;
}

export function Choice<T extends string | number>({
  label,
  value,
  choices,
  textOf = String,
  onChange,
}: ChoiceProps<T>): ReactElement {
  return (
    <select
      className="choice"
      aria-label={label}
      title={label}
      value={value}
      onChange={({ target }) => onChange(choices[target.selectedIndex] ?? value)}
    >
      {choices.map((choice) => (
        <option key={choice} value={choice}>
          {textOf(choice)}
        </option>
      ))}
    </select>
  );
}

interface FilterProps {
  readonly label: string;
  readonly value: string;
  readonly onChange: (value: string) => void;
}

export function Filter({ label, value, onChange }: FilterProps): ReactElement {
  return (
    <input
      className="filter"
      type="search"
      aria-label={label}
      placeholder="Filter"
      spellCheck={false}
      value={value}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}
