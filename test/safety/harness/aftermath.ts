import { assertSound, ok } from '../../support/instances.js';
import { assertAmong, type Facts, type Observer, readFacts } from './facts.js';
import { borrowAm } from './instance.js';
import type { Outcomes } from './session.js';
import type { SimulatedDisk } from './simulated-disk.js';

/** Opens a database as the next process would, checks it, reads it and closes it. */
export function recover(disk: SimulatedDisk, path: string, observe?: Observer, readOnly = false): Facts | undefined {
  if (!disk.resolve(path).exists) return undefined;
  const am = borrowAm(disk);
  ok(am, am.BEGIN(path, { readOnly, cacheBytes: 4 << 20 }));
  assertSound(am);
  const facts = readFacts(am, observe);
  ok(am, am.END());
  return facts;
}

export function assertOutcomes(disk: SimulatedDisk, outcomes: Outcomes, observe?: Observer): void {
  for (const [path, allowed] of outcomes) assertAmong(recover(disk, path, observe), allowed);
}

/** Says where a failure happened, so that it can be run again. */
export function within<Result>(place: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new Error(`${place}: ${(error as Error).message}`, { cause: error });
  }
}
