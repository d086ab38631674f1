// Finds a claim that stands in a contender's way. Nothing here writes.

import { lstatSync } from 'node:fs';
import { type Author, type Claim, isClaimName, parseClaim, UNKNOWN } from './lock-claim.js';
import { viewOf } from './lock-disk.js';
import { judge } from './lock-judge.js';
import type { Place } from './lock-place.js';

/** The length of a claim that its author has given up but could not remove. */
export const RELEASED_BYTES = 1;

/** Describes the author of a claim among `names` that may be alive, if there is one. */
export function findRival(place: Place, names: string[], self: Author): string | undefined {
  const { directory } = place;
  for (const name of names.filter(isClaimName)) {
    const path = place.pathOf(name);
    const claim = parseClaim(name);
    const view = viewOf(directory);
    const verdict = claim && view ? judge({ claim, path, directory, view }, self) : 'unknown';
    if (verdict === 'dead') continue;
    const status = lstatSync(path, { throwIfNoEntry: false });
    if (!status || (claim && status.size === RELEASED_BYTES)) continue;
    const remains = place.isBeside ? `${place.lock} and ${path}` : place.lock;
    const who = claim ? describe(claim, self) : 'an unknown program';
    return verdict === 'alive' ? who : `${who}, which cannot be checked from here; if it has ended, remove ${remains}`;
  }
  return undefined;
}

function describe(claim: Claim, self: Author): string {
  const who = `process ${claim.pid} on ${claim.host || 'an unnamed host'}`;
  if (claim.boot !== self.boot || claim.namespaces === UNKNOWN || self.namespaces === UNKNOWN) return who;
  if (claim.namespaces !== self.namespaces) return `${who} (in another PID namespace)`;
  return claim.pid === self.pid ? `${who} (this process)` : who;
}
