// workerd compiles no bytes while it runs. Its modules are uploaded with the program, and imported.

import compiled from '../../../bindings/relam.wasm?compiled';

export async function compileModule(): Promise<WebAssembly.Module> {
  return compiled;
}
