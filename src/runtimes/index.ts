import { allocators } from './allocators';
import { cpython } from './cpython';
import { cxx } from './cxx';
import { espIdf } from './esp-idf';
import { glibc } from './glibc';
import { go } from './go';
import { jvm } from './jvm';
import { musl } from './musl';
import { node } from './node';
import type { Runtime } from './runtime';
import { rust } from './rust';
import { sanitizers } from './sanitizers';
import { system } from './system';

/** The first that has a reason is believed. Those that others are built on come first, as their end is the innermost. */
export const RUNTIMES: readonly Runtime[] = [
  glibc,
  musl,
  sanitizers,
  allocators,
  cxx,
  rust,
  cpython,
  node,
  jvm,
  go,
  espIdf,
  system,
];
