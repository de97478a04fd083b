import type { Runtime } from '../runtime';

/** Its core gives the reason for a panic, so only the functions that lead there need be known. */
export const espIdf: Runtime = {
  title: 'ESP-IDF',
  staticFunctions: /^(panic_abort|esp_system_abort|invoke_abort|__assert_func|_esp_error_check_failed)$/,
};
