// Nothing tells this build whether it has been bundled, so it cannot count on a file beside it.

import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import base64 from '../../../bindings/relam.wasm';
import { compileFailure, hasSimd } from '../compiling.js';

/** From dist/node/. Given `new URL(path, import.meta.url)`, some bundlers would copy a file that is hardly ever read. */
function scalarModule(): Uint8Array<ArrayBuffer> {
  return readFileSync(join(fileURLToPath(import.meta.url), '../../bindings/relam-scalar.wasm'));
}

export async function compileModule(): Promise<WebAssembly.Module> {
  try {
    return new WebAssembly.Module(hasSimd() ? Buffer.from(base64, 'base64') : scalarModule());
  } catch (error) {
    throw compileFailure(error);
  }
}
