// These paths hold both from this folder and from dist/node/.

export const SIMD_MODULE_URL: URL = new URL('../bindings/relam.wasm', import.meta.url);
export const SCALAR_MODULE_URL: URL = new URL('../bindings/relam-scalar.wasm', import.meta.url);
