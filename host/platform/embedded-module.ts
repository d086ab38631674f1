// The module is part of the JavaScript, so there is no file to copy, serve or allow. It is deflated, since bundlers
// warn of a script of over 500 kB.

import { inflateSync } from 'fflate/browser';
import base64 from '../../bindings/relam.wasm?deflated';
import { compileFailure } from './compiling.js';

export async function compileModule(): Promise<WebAssembly.Module> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  try {
    return await WebAssembly.compile(inflateSync(bytes));
  } catch (error) {
    throw compileFailure(error);
  }
}
