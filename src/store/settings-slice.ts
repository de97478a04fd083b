import { readSettings, SETTINGS_KEY, type Settings, writeSettings } from './settings';
import type { Slice } from './state';
import { tryStorage } from './storage';

export interface SettingsSlice {
  readonly settings: Settings;
  changeSettings(change: Partial<Settings>): void;
}

export const createSettingsSlice: Slice<SettingsSlice> = (set, get) => ({
  settings: readSettings(tryStorage((storage) => storage.getItem(SETTINGS_KEY))),

  changeSettings(change) {
    const settings = { ...get().settings, ...change };
    set({ settings });
    tryStorage((storage) => storage.setItem(SETTINGS_KEY, writeSettings(settings)));
  },
});
