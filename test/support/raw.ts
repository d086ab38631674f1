import type { Am } from 'relam/am';
import type { CoreExports } from '../../bindings/exports.js';
import { instantiateCore } from '../../bindings/loader.js';
import { Bridge } from '../../host/am/bridge.js';
import { databaseRoutines } from '../../host/am/database-routines.js';
import { relationRoutines } from '../../host/am/relation-routines.js';
import { statusText } from '../../host/am/status.js';
import { tupleRoutines } from '../../host/am/tuple-routines.js';
import { platform } from '../../host/platform/node/index.js';
import { createWasi } from '../../host/platform/wasi.js';
import { type Build, MODULES, ok } from './instances.js';

function noFiles(): never {
  throw Object.assign(new Error('this instance has no files'), { code: 'EACCES' });
}

/** Whatever a test passes for a path, it reaches no file. */
const fileless = { ...platform, resolve: noFiles, lock: noFiles, open: noFiles, remove: noFiles, rename: noFiles };

/** A database in memory, both as the module's own exports and through the flat API. */
export function openRaw(build: Build = 'simd'): { core: CoreExports; am: Am } {
  const newBridge = (): Bridge => new Bridge(instantiateCore(MODULES[build], createWasi(fileless)));
  const bridge = newBridge();
  const am = {
    ...databaseRoutines(bridge, fileless, newBridge),
    ...relationRoutines(bridge),
    ...tupleRoutines(bridge),
    lastFailure: () => bridge.lastFailure(),
    statusText,
  } as Am;
  ok(am, am.BEGIN(':memory:'));
  return { core: bridge.core, am };
}
