import { instantiateCore } from '../../bindings/loader.js';
import { RelamError } from '../error.js';
import { MemoryFiles } from '../platform/memory-files.js';
import type { Platform } from '../platform/platform.js';
import { createWasi } from '../platform/wasi.js';
import { Errors } from '../platform/wasi-descriptors.js';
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

function createBridge(module: WebAssembly.Module, platform: Platform, memoryFiles: MemoryFiles): Bridge {
  const errors = new Errors();
  try {
    const core = instantiateCore(module, createWasi(platform, memoryFiles, errors));
    return new Bridge(core, (cause) => errors.explain(cause));
  } catch (error) {
    if (!/memory/i.test((error as Error).message)) throw error;
    throw new RelamError(
      'OutOfMemory',
      'there is no memory or address space for another instance of the module. A runtime may set aside 10 GiB of ' +
        'addresses for each: close other databases, raise `ulimit -v`, or start Node with --disable-wasm-trap-handler',
    );
  }
}

/** @internal */
export function createEngine(module: WebAssembly.Module, platform: Platform): Engine {
  const memoryFiles = new MemoryFiles();
  const bridge = createBridge(module, platform, memoryFiles);
  const am: Am = {
    ...databaseRoutines(bridge, platform, memoryFiles, () => createBridge(module, platform, memoryFiles)),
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
