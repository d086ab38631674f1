import type { Am } from 'relam/am';
import type { CoreExports } from '../../bindings/exports.js';
import { createEngine } from '../../host/am/create.js';
import { platform } from '../../host/platform/node/index.js';
import { type Build, MODULES, ok } from './instances.js';

function noFiles(): never {
  throw Object.assign(new Error('this instance has no files'), { code: 'EACCES' });
}

/** Whatever a test passes for a path, it reaches no file. */
const fileless = { ...platform, resolve: noFiles, lock: noFiles, open: noFiles, remove: noFiles, rename: noFiles };

/** A database in memory, both as the module's own exports and through the flat API. */
export function openRaw(build: Build = 'simd'): { core: CoreExports; am: Am } {
  const { am, bridge } = createEngine(MODULES[build], fileless);
  ok(am, am.BEGIN(':memory:'));
  return { core: bridge.core, am };
}
