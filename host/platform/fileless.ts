import { type Platform, systemError } from './platform.js';

/** A platform for databases in memory alone, which refuses every path with the reason. */
export function filelessPlatform(reason: string): Platform {
  const refuse = (): never => {
    throw systemError('ENOTSUP', `${reason}; ':memory:' and bytes work anywhere`);
  };
  return {
    resolve: refuse,
    lock: refuse,
    open: refuse,
    remove: refuse,
    rename: refuse,
    fillRandom: (target) => void crypto.getRandomValues(target as Uint8Array<ArrayBuffer>),
  };
}
