// The module is part of the JavaScript, so there is no file to copy, serve or allow.

import base64 from '../../bindings/relam.wasm';
import { compileFailure } from './compiling.js';

export async function compileModule(): Promise<WebAssembly.Module> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  try {
    return await WebAssembly.compile(bytes);
  } catch (error) {
    throw compileFailure(error);
  }
}
