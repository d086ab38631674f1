import { instantiateCore } from '../../bindings/loader.js';
import { MemoryFiles } from '../platform/memory-files.js';
import type { Platform } from '../platform/platform.js';
import { createWasi } from '../platform/wasi.js';
import { Bridge } from './bridge.js';
import { databaseRoutines } from './database-routines.js';
import { definitionRoutines } from './definition-routines.js';
import { objectRoutines } from './object-routines.js';
import { queryRoutines } from './query-routines.js';
import { relationRoutines } from './relation-routines.js';
import { statusText } from './status.js';
import { tupleRoutines } from './tuple-routines.js';
import type { Am } from './types.js';

/** The flat API, and the bridge that it stands on, through which the typed layer calls the same routines without copying. */
export interface Engine {
  am: Am;
  bridge: Bridge;
}

/** @internal */
export function createEngine(module: WebAssembly.Module, platform: Platform): Engine {
  const memoryFiles = new MemoryFiles();
  const createBridge = (): Bridge => new Bridge(instantiateCore(module, createWasi(platform, memoryFiles)));
  const bridge = createBridge();
  const am: Am = {
    ...databaseRoutines(bridge, platform, memoryFiles, createBridge),
    ...relationRoutines(bridge),
    ...tupleRoutines(bridge),
    ...definitionRoutines(bridge),
    ...queryRoutines(bridge),
    ...objectRoutines(bridge),
    lastFailure: () => bridge.lastFailure(),
    statusText,
  };
  return { am, bridge };
}
