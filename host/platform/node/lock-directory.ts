// The lock directory exists only while it holds something. Any contender may remove it when it is empty.

import {
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  lchownSync,
  lstatSync,
  mkdirSync,
  openSync,
  rmdirSync,
  statSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from './lock-evidence.js';
import { errorCode } from './system.js';

export const LOCK_SUFFIX = '-lock';

/** Returns whether this call made the directory. If not, anything may have its name. */
export function ensureDirectory(lock: string): boolean {
  try {
    mkdirSync(lock);
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
  if (process.platform !== 'win32') attempt(() => shareLikeParent(lock));
  return true;
}

/** Returns whether it did. */
export function removeIfEmpty(lock: string): boolean {
  const remove = (): boolean => {
    // On Windows, rmdir would remove a link to a directory.
    if (!lstatSync(lock).isDirectory()) return false;
    rmdirSync(lock);
    return true;
  };
  return attempt(remove) ?? false;
}

/** Root gives what it makes to the folder's owner or, in a folder of its own such as /tmp, to the database's. */
export function handOver(lock: string, file: { path: string; descriptor: number }): void {
  if (process.geteuid?.() === 0) attempt(() => changeOwner(file, heirOf(lock), -1));
}

function changeOwner({ path, descriptor }: { path: string; descriptor: number }, user: number, group: number): void {
  try {
    fchownSync(descriptor, user, group);
  } catch (error) {
    // Node's permission model allows it only by name.
    if (errorCode(error) === 'ERR_ACCESS_DENIED') lchownSync(path, user, group);
  }
}

function heirOf(lock: string): number {
  const database = lock.slice(0, -LOCK_SUFFIX.length);
  return statSync(dirname(lock)).uid || (statSync(database, { throwIfNoEntry: false })?.uid ?? 0);
}

/** Whoever may write beside the database must be able to succeed a dead holder, whatever its user and umask were. */
function shareLikeParent(lock: string): void {
  const parent = statSync(dirname(lock));
  const descriptor = openSync(lock, constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
  try {
    const own = fstatSync(descriptor);
    const readableWhereSearchable = (parent.mode & 0o111) << 2;
    const mode = (parent.mode | readableWhereSearchable | 0o700) & 0o7777;
    const owner = own.uid === 0 ? heirOf(lock) : own.uid;
    if (own.uid !== owner || own.gid !== parent.gid) {
      attempt(() => changeOwner({ path: lock, descriptor }, owner, parent.gid));
    }
    if ((own.mode & 0o7777) !== mode) fchmodSync(descriptor, mode);
  } finally {
    closeSync(descriptor);
  }
}
