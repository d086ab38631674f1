import { instantiateSync } from '@assemblyscript/loader';
import type { WASI } from '@bjorn3/browser_wasi_shim';
import type { CoreExports } from './exports.js';

/** Makes an instance of the core, served by `wasi`, and runs its initialisation. */
export function instantiateCore(module: WebAssembly.Module, wasi: WASI): CoreExports {
  const { instance } = instantiateSync(module, { wasi_snapshot_preview1: wasi.wasiImport });
  // The instance's own exports: the loader's wrappers would add work to every call.
  const exports = instance.exports as unknown as CoreExports & { memory: WebAssembly.Memory };
  wasi.initialize({ exports });
  return exports;
}
