// The lock directory exists only while it holds something. Any contender may remove it when it is empty.

import {
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmdirSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { isBeaconName } from './lock-beacon.js';
import { parseClaim } from './lock-claim.js';
import { attempt } from './lock-evidence.js';
import { errorCode } from './system.js';

/** The names in the lock directory; none if there is no such directory. */
export function listEntries(directory: string): string[] {
  if (!lstatSync(directory, { throwIfNoEntry: false })?.isDirectory()) return [];
  try {
    return readdirSync(directory);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return [];
    throw error;
  }
}

/** Returns whether this call made the directory. Throws EEXIST if its name is taken by a file or a symlink. */
export function ensureDirectory(directory: string): boolean {
  try {
    mkdirSync(directory);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    if (lstatSync(directory, { throwIfNoEntry: false })?.isDirectory() === false) throw error;
    return false;
  }
  if (process.platform !== 'win32') attempt(() => shareLikeParent(directory));
  return true;
}

export function removeIfEmpty(directory: string): void {
  attempt(() => {
    // On Windows, rmdir would remove a link to a directory.
    if (lstatSync(directory).isDirectory()) rmdirSync(directory);
  });
}

/** Removes what the dead left. Claims go first, because a claim without its beacon may be impossible to judge. */
export function sweep(directory: string, names: string[]): void {
  for (const name of [...names.filter(parseClaim), ...names.filter(isBeaconName)]) {
    attempt(() => unlinkSync(join(directory, name)));
  }
}

/** Whoever may write beside the database must be able to succeed a dead holder, whatever its user and umask were. */
function shareLikeParent(directory: string): void {
  const parent = statSync(dirname(directory));
  const descriptor = openSync(directory, constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
  try {
    const own = fstatSync(descriptor);
    if (own.uid !== parent.uid || own.gid !== parent.gid) {
      attempt(() => fchownSync(descriptor, own.uid === 0 ? parent.uid : own.uid, parent.gid));
    }
    const readableWhereSearchable = (parent.mode & 0o111) << 2;
    const mode = parent.mode | readableWhereSearchable | 0o700;
    if (own.mode !== mode) fchmodSync(descriptor, mode & 0o7777);
  } finally {
    closeSync(descriptor);
  }
}
