/** JetBrains Mono at 12 px. */
export const CHARACTER_WIDTH = 7.2;
