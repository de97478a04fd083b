/** The package that a module says it came in. */
export type Package = {
  readonly type?: string;
  readonly name?: string;
  readonly version?: string;
  readonly architecture?: string;
  readonly os?: string;
  readonly osVersion?: string;
  /** It is only ever shown. */
  readonly debugInfoUrl?: string;
};

export function packageTitle({ name, version, os, osVersion, type }: Package): string {
  const words = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' ');
  const system = words(os, osVersion) || type;
  return words(name, version, system && `(${system})`);
}
