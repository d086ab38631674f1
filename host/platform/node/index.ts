import { renameSync, unlinkSync } from 'node:fs';
import type { Platform } from '../platform.js';
import { onExit } from './exit.js';
import { openFile, pathStatus, resolvePath } from './files.js';
import { acquireLock } from './lock.js';
import { patiently } from './system.js';

export const platform: Platform = {
  resolve: resolvePath,
  lock: acquireLock,
  open: openFile,
  status: pathStatus,
  onExit,
  remove: (path) => patiently(() => unlinkSync(path)),
  rename: (from, to) => patiently(() => renameSync(from, to)),
  fillRandom: (target) => void crypto.getRandomValues(target as Uint8Array<ArrayBuffer>),
};
