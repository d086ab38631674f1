import { renameSync, unlinkSync } from 'node:fs';
import type { Platform } from '../platform.js';
import { openFile, resolvePath } from './files.js';
import { acquireLock } from './lock.js';

export const platform: Platform = {
  resolve: resolvePath,
  lock: acquireLock,
  open: openFile,
  remove: (path) => unlinkSync(path),
  rename: (from, to) => renameSync(from, to),
  fillRandom: (target) => void crypto.getRandomValues(target as Uint8Array<ArrayBuffer>),
};
