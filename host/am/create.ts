import { instantiateCore } from '../../bindings/loader.js';
import type { Platform } from '../platform/platform.js';
import { createWasi } from '../platform/wasi.js';
import { Bridge } from './bridge.js';
import { databaseRoutines } from './database-routines.js';
import { relationRoutines } from './relation-routines.js';
import { statusText } from './status.js';
import { tupleRoutines } from './tuple-routines.js';
import type { Am } from './types.js';

export function createAm(module: WebAssembly.Module, platform: Platform): Am {
  const createBridge = (): Bridge => new Bridge(instantiateCore(module, createWasi(platform)));
  const bridge = createBridge();
  return {
    ...databaseRoutines(bridge, platform, createBridge),
    ...relationRoutines(bridge),
    ...tupleRoutines(bridge),
    lastFailure: () => bridge.lastFailure(),
    statusText,
  };
}
