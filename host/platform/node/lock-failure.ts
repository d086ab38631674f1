// What it means when a lock cannot be made.

import { closeSync, openSync, unlinkSync } from 'node:fs';
import { randomDigits } from './lock-claim.js';
import { attempt } from './lock-evidence.js';
import { errorCode, mayPass } from './system.js';

const NO_ROOM = new Set(['ENOSPC', 'EDQUOT']);
const NO_RIGHT = new Set(['EROFS', 'EACCES', 'EPERM']);

export function lacksRoom(error: unknown): boolean {
  return NO_ROOM.has(errorCode(error));
}

/** Whether the error shows that this process can make no lock here, which does not stop a reader. */
export function isUnwritable(lock: string, error: unknown): boolean {
  if (mayPass(error)) return refusesAnyFile(lock);
  return lacksRoom(error) || NO_RIGHT.has(errorCode(error));
}

/** Nothing passing can stand in the way of a name that has never been used. */
function refusesAnyFile(lock: string): boolean {
  const probe = `${lock}.${randomDigits()}`;
  try {
    closeSync(openSync(probe, 'wx'));
  } catch (error) {
    return NO_RIGHT.has(errorCode(error));
  }
  attempt(() => unlinkSync(probe));
  return false;
}

/** Puts the cause in an error whose own words leave it out. */
export function explained(lock: string, error: unknown): unknown {
  const code = errorCode(error);
  const restated = (message: string): Error => Object.assign(new Error(message, { cause: error }), { code });
  if (code === 'EDQUOT') return restated(`the disk quota leaves no room for ${lock}`);
  if (code !== 'ERR_ACCESS_DENIED') return error;
  return restated(`Node's permission model denies access to ${lock}; allow reading and writing the database's folder`);
}
