import { readFileSync } from 'node:fs';
import { SCALAR_MODULE_URL, SIMD_MODULE_URL } from '../../../bindings/modules.js';

/** A module of nothing but a function type that takes a vector: valid only where there is SIMD. */
const SIMD_PROBE = new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 5, 1, 0x60, 1, 0x7b, 0]);

export async function compileModule(): Promise<WebAssembly.Module> {
  return new WebAssembly.Module(readFileSync(WebAssembly.validate(SIMD_PROBE) ? SIMD_MODULE_URL : SCALAR_MODULE_URL));
}
