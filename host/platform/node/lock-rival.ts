// Judges the claims in the lock directory. Nothing here writes.

import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { judgeBeacon } from './lock-beacon.js';
import { type Author, type Claim, isClaimName, parseClaim, UNKNOWN } from './lock-claim.js';
import { judgeProcessId, type Verdict } from './lock-evidence.js';
import { judgeExclusiveOpen } from './lock-exclusive.js';
import { isOnLocalFileSystem, judgeLinuxThread } from './lock-linux.js';

/** Describes the author of a claim among `names` that may be alive, if there is one. */
export function findRival(directory: string, names: string[], self: Author): string | undefined {
  for (const name of names.filter(isClaimName)) {
    const path = join(directory, name);
    const claim = parseClaim(name);
    const verdict = claim ? judge(directory, path, claim, self) : 'unknown';
    if (verdict === 'dead') continue;
    // A claim that has gone, or is marked by being longer than nothing, was released.
    const status = lstatSync(path, { throwIfNoEntry: false });
    if (!status || (claim && status.size > 0)) continue;
    const who = claim ? describe(claim, self) : 'an unknown program';
    return verdict === 'alive'
      ? who
      : `${who}, which cannot be checked from here; if it has ended, remove ${directory}`;
  }
  return undefined;
}

function judge(directory: string, path: string, claim: Claim, self: Author): Verdict {
  if (claim.witness === 'linux' && self.witness === 'linux') return judgeOnLinux(directory, claim, self);
  // Only Linux can have this disk mounted now, so the claim was brought here from another system.
  if (self.witness === 'linux') return isOnLocalFileSystem(directory) ? 'dead' : 'unknown';
  if (claim.witness === 'linux') return 'unknown';
  if (claim.witness === 'open' && self.witness === 'open') return judgeExclusiveOpen(path);
  if (claim.host !== self.host) return 'unknown';
  return isCopy(directory, claim) ? 'dead' : judgeProcessId(claim.pid);
}

function judgeOnLinux(directory: string, claim: Claim, self: Author): Verdict {
  if (claim.boot === UNKNOWN || self.boot === UNKNOWN) return 'unknown';
  // Another boot is either over, or is that of another machine which shares the directory.
  if (claim.boot !== self.boot) return claim.host === self.host || isOnLocalFileSystem(directory) ? 'dead' : 'unknown';
  if (isCopy(directory, claim)) return 'dead';
  const visible = claim.namespaces !== UNKNOWN && claim.namespaces === self.namespaces;
  const verdict = visible ? judgeLinuxThread(claim) : 'unknown';
  return verdict === 'unknown' ? judgeBeacon(directory, claim.nonce) : verdict;
}

function isCopy(directory: string, claim: Claim): boolean {
  const status = lstatSync(directory, { bigint: true, throwIfNoEntry: false });
  if (!status) return false;
  // A snapshot changes only the device number, but so does a second mount of a network or FUSE file system.
  return String(status.ino) !== claim.inode || (String(status.dev) !== claim.device && isOnLocalFileSystem(directory));
}

function describe(claim: Claim, self: Author): string {
  const who = `process ${claim.pid} on ${claim.host || 'an unnamed host'}`;
  if (claim.boot !== self.boot || claim.namespaces === UNKNOWN || self.namespaces === UNKNOWN) return who;
  if (claim.namespaces !== self.namespaces) return `${who} (in another PID namespace)`;
  return claim.pid === self.pid ? `${who} (this process)` : who;
}
