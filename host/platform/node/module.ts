// For running from the sources. Each build of the package has its own way to the module.

import { readFileSync } from 'node:fs';
import { SCALAR_MODULE_URL, SIMD_MODULE_URL } from '../../../bindings/modules.js';
import { hasSimd } from '../compiling.js';

export async function compileModule(): Promise<WebAssembly.Module> {
  return new WebAssembly.Module(readFileSync(hasSimd() ? SIMD_MODULE_URL : SCALAR_MODULE_URL));
}
