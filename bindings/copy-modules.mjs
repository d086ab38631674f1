// The loader finds the modules beside itself, in the source tree and in the built package alike.
import { copyFileSync } from 'node:fs';

for (const name of ['relam.wasm', 'relam-scalar.wasm']) {
  copyFileSync(new URL(name, import.meta.url), new URL(`../dist/bindings/${name}`, import.meta.url));
}
