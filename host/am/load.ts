import { SCALAR_MODULE_URL, SIMD_MODULE_URL } from '../../bindings/loader.js';
import { compileModule, platform } from '../platform/node/index.js';
import { createEngine, type Engine } from './create.js';
import type { Am } from './types.js';

/** A module of nothing but a function type that takes a vector: valid only where there is SIMD. */
const SIMD_PROBE = new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x7b, 0]);

let compiled: WebAssembly.Module | undefined;

export async function loadEngine(): Promise<Engine> {
  compiled ??= await compileModule(WebAssembly.validate(SIMD_PROBE) ? SIMD_MODULE_URL : SCALAR_MODULE_URL);
  return createEngine(compiled, platform);
}

/** Makes an instance of the module. It holds one open database at a time. */
export async function loadAm(): Promise<Am> {
  return (await loadEngine()).am;
}
