// For a bundle that names no runtime, and so may import no `node:` module: the platform is chosen as it starts.
// The build turns each import of such a module into a call of `getBuiltinModule`.

import { platform as browser } from '../browser/index.js';
import { filelessPlatform } from '../fileless.js';
import type { Platform } from '../platform.js';

function choose(): Platform {
  if (!globalThis.process?.versions?.node) return browser;
  // The build inlines what is required, and runs it only if this line is reached.
  if (typeof process.getBuiltinModule === 'function') return require('../node/index.js').platform;
  return filelessPlatform('without the export condition "node", a bundle has files only from Node 20.16 and 22.3');
}

export const platform: Platform = choose();
