// Whether this runtime can compile the module, and if not, why.

import { RelamError } from '../error.js';

const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
/** A section of nothing but a function type that takes a vector: valid only where there is SIMD. */
const VECTOR_TYPE = [1, 5, 1, 0x60, 1, 0x7b, 0];

export function hasSimd(): boolean {
  return WebAssembly.validate(Uint8Array.of(...EMPTY_MODULE, ...VECTOR_TYPE));
}

function reasonFor(error: unknown): string {
  if (typeof WebAssembly === 'undefined') return 'this runtime has no WebAssembly, or has it turned off';
  if (!hasSimd()) return 'this runtime has no WebAssembly SIMD, which a bundled relam needs';
  return (
    `${(error as Error).message}. A page's content security policy must allow 'wasm-unsafe-eval', ` +
    'and a bundle for Cloudflare Workers must be made with the export condition "workerd"'
  );
}

export function compileFailure(error: unknown): RelamError {
  return new RelamError('FileUnavailable', `relam's WebAssembly module cannot be compiled: ${reasonFor(error)}`);
}
