import assert from 'node:assert/strict';
import type { Am } from 'relam/am';
import { createEngine } from '../../../host/am/create.js';
import type { Platform } from '../../../host/platform/platform.js';
import { MODULES } from '../../support/instances.js';

export function amOn(platform: Platform): Am {
  return createEngine(MODULES.simd, platform).am;
}

let current: Platform;
let shared: Am | undefined;

/** Like `amOn`, but with one instance that serves each caller in turn, which is far cheaper than thousands. */
export function borrowAm(platform: Platform): Am {
  shared?.END();
  current = platform;
  shared ??= amOn({
    resolve: (path) => current.resolve(path),
    lock: (path, request) => current.lock(path, request),
    open: (path, mode) => current.open(path, mode),
    status: (path) => current.status?.(path) ?? assert.fail('a platform with no status was asked for one'),
    remove: (path) => current.remove(path),
    rename: (from, to) => current.rename(from, to),
    fillRandom: (target) => current.fillRandom(target),
  });
  return shared;
}
