import type { Routine } from '../../assembly/abi.js';
import type { Bridge } from './bridge.js';
import type { Status } from './types.js';

/**
 * Runs a routine that reads or fills the caller's objects. Those may be frozen, or have accessors that throw; that is
 * a bad argument like any other. A trap in the module is a bug, and is not hidden.
 */
export function guarded(bridge: Bridge, routine: Routine, run: () => Status): Status {
  try {
    return run();
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) throw error;
    return bridge.refuseArgument(routine, 'an argument could not be read or filled');
  }
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function refill<Item>(list: Item[], items: Iterable<Item>): void {
  list.length = 0;
  for (const item of items) list.push(item);
}
