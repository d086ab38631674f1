// Who may use a file that holds a database's data.

import * as fs from 'node:fs';

const OWNER = 0o600;
const READ_WRITE = 0o666;

/** For a file that may have another group than the one with `mode`: it lets no one in whom that one keeps out. */
export function modeForAnyGroup(mode: number): number {
  const shared = (mode >> 3) & mode & 0o006;
  return OWNER | (shared << 3) | shared;
}

function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}

/**
 * Gives a new file the database's owner, group and mode, so that whoever may use the one may use the other. Only root
 * can give a file away, and some file systems have no owners, so it does what it can.
 */
export function copyPermissions(descriptor: number, { uid, gid, mode }: fs.Stats): void {
  const hasGroup =
    succeeds(() => fs.fchownSync(descriptor, uid, gid)) || succeeds(() => fs.fchownSync(descriptor, -1, gid));
  succeeds(() => fs.fchmodSync(descriptor, hasGroup ? mode & READ_WRITE : modeForAnyGroup(mode)));
}
