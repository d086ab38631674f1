// The tables of docs/internals/locking.md, "Judging a claim". Nothing here writes.

import { judgeBeacon } from './lock-beacon.js';
import { type Author, type Claim, holdsOpen, isOnLinux, UNKNOWN, wasLocal } from './lock-claim.js';
import type { View } from './lock-disk.js';
import { judgeProcessId, type Verdict } from './lock-evidence.js';
import { judgeExclusiveOpen } from './lock-exclusive.js';
import { judgeLinuxThread } from './lock-linux.js';

/** A claim as it was found. */
export interface Sighting {
  claim: Claim;
  path: string;
  directory: string;
  view: View;
}

export function judge(sighting: Sighting, self: Author): Verdict {
  const { claim } = sighting;
  if (isOnLinux(claim) && isOnLinux(self)) return judgeOnLinux(sighting, self);
  if (!isOnLinux(claim) && !isOnLinux(self)) return judgeElsewhere(sighting, self);
  return judgeFromAfar(sighting);
}

function areBothLocal({ claim, view }: Sighting): boolean {
  return view.isLocal && wasLocal(claim);
}

function isSeenAlike({ claim, view }: Sighting): boolean {
  return claim.device === view.device && claim.inode === view.inode;
}

/** Another system's processes cannot be seen. Wine, which shares its kernel's disks, shows their inode numbers too. */
function judgeFromAfar(sighting: Sighting): Verdict {
  return areBothLocal(sighting) && sighting.claim.inode !== sighting.view.inode ? 'dead' : 'unknown';
}

function judgeOnLinux(sighting: Sighting, self: Author): Verdict {
  const { claim, view, directory } = sighting;
  if (areBothLocal(sighting) && !isSeenAlike(sighting)) return 'dead';
  if (claim.boot === UNKNOWN || self.boot === UNKNOWN) return 'unknown';
  // Another boot may be that of a machine which shares the directory, even one of the same name.
  if (claim.boot !== self.boot) return areBothLocal(sighting) ? 'dead' : 'unknown';
  if (claim.device === view.device && claim.inode !== view.inode) return 'dead';
  const visible = claim.namespaces !== UNKNOWN && claim.namespaces === self.namespaces;
  const verdict = visible ? judgeLinuxThread(claim) : 'unknown';
  // Through another mount, a socket refuses connections though its listener lives.
  return verdict === 'unknown' && isSeenAlike(sighting) ? judgeBeacon(directory, claim.nonce) : verdict;
}

function judgeElsewhere(sighting: Sighting, self: Author): Verdict {
  const { claim, view, path } = sighting;
  const isSameHost = claim.host === self.host;
  // A folder that is shared with a virtual machine need not pass an exclusive open on.
  const isOneKind = holdsOpen(self) && (claim.witness === self.witness || claim.witness === 'open');
  if (isOneKind && (isSameHost || areBothLocal(sighting) || isSeenAlike(sighting))) return judgeExclusiveOpen(path);
  if (!isSameHost) return judgeFromAfar(sighting);
  return view.isLocal && (wasLocal(claim) || isSeenAlike(sighting)) ? judgeProcessId(claim.pid) : 'unknown';
}
