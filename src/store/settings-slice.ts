import { readSettings, SETTINGS_KEY, type Settings, writeSettings } from './settings';
import type { Slice } from './state';

export interface SettingsSlice {
  readonly settings: Settings;
  changeSettings(change: Partial<Settings>): void;
}

/** A browser can forbid storage. The settings then last for this visit only. */
function tryStorage<T>(use: (storage: Storage) => T): T | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export const createSettingsSlice: Slice<SettingsSlice> = (set, get) => ({
  settings: readSettings(tryStorage((storage) => storage.getItem(SETTINGS_KEY))),

  changeSettings(change) {
    const settings = { ...get().settings, ...change };
    set({ settings });
    tryStorage((storage) => storage.setItem(SETTINGS_KEY, writeSettings(settings)));
  },
});
