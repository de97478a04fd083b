import type { Signal } from '../model/core';

/** The Sixth Edition's signals that dump core: signal(II)'s words, the kernel's name, and what it was later called. */
const SIGNALS: Readonly<Partial<Record<number, readonly [description: string, kernelName: string, later: string]>>> = {
  3: ['Quit', 'SIGQIT', 'SIGQUIT'],
  4: ['Illegal instruction', 'SIGINS', 'SIGILL'],
  5: ['Trace trap', 'SIGTRC', 'SIGTRAP'],
  6: ['IOT instruction', 'SIGIOT', 'SIGIOT'],
  7: ['EMT instruction', 'SIGEMT', 'SIGEMT'],
  8: ['Floating point exception', 'SIGFPT', 'SIGFPE'],
  10: ['Bus error', 'SIGBUS', 'SIGBUS'],
  11: ['Segmentation violation', 'SIGSEG', 'SIGSEGV'],
  12: ['Bad argument to system call', 'SIGSYS', 'SIGSYS'],
};

const OTHER_SIGNALS: Readonly<Partial<Record<number, string>>> = {
  1: 'Hangup',
  2: 'Interrupt',
  9: 'Kill',
  13: 'Broken pipe',
  14: 'Alarm clock',
  15: 'Termination',
};

export function dumpsCore(number: number): boolean {
  return SIGNALS[number] !== undefined;
}

export function describeUnixSignal(number: number): string | undefined {
  return (SIGNALS[number]?.[0] ?? OTHER_SIGNALS[number])?.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}

export function kernelNameOf(number: number): string | undefined {
  return SIGNALS[number]?.[1];
}

/** Its manual gives signals no names. */
export function unixSignal(number: number): Signal {
  const [description, , equivalent] = SIGNALS[number] ?? [];
  return { number, description, equivalent };
}
