// Where the modules are in a checkout, for what runs from the sources. No build of the package uses these.

export const SIMD_MODULE_URL: URL = new URL('relam.wasm', import.meta.url);
export const SCALAR_MODULE_URL: URL = new URL('relam-scalar.wasm', import.meta.url);
