import type { WASI } from '@bjorn3/browser_wasi_shim';
import type { CoreExports } from './exports.js';

/** Makes an instance of the core, served by `wasi`, and runs its initialisation. */
export function instantiateCore(module: WebAssembly.Module, wasi: WASI): CoreExports {
  const instance = new WebAssembly.Instance(module, { wasi_snapshot_preview1: wasi.wasiImport });
  const exports = instance.exports as unknown as CoreExports & { memory: WebAssembly.Memory };
  wasi.initialize({ exports });
  return exports;
}
