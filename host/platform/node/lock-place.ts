// Claims go in the lock directory. A full disk has no block for a directory, but may still have room for empty files:
// then claims go beside the database, and their winner bars the lock's name with a file, so that no one can make the
// directory. Either way the lock's name is taken for as long as there is a holder, which keeps the two kinds apart.

import { lstatSync, readdirSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { systemError } from '../platform.js';
import { beaconName, isBeaconName } from './lock-beacon.js';
import { isClaimName, parseClaim } from './lock-claim.js';
import { attempt } from './lock-evidence.js';
import { errorCode } from './system.js';

/** A bar and its claim may both go between one look and the next. */
const LOOKS_AT_A_BAR = 8;

export class Place {
  readonly directory: string;
  readonly #prefix: string;

  /** Where the claims are now. Throws EEXIST if something that is no lock has the lock's name. */
  static find(lock: string): Place {
    const beside = new Place(lock, true);
    for (let looks = 0; looks < LOOKS_AT_A_BAR; looks++) {
      const status = lstatSync(lock, { throwIfNoEntry: false });
      if (!status || status.isDirectory()) return new Place(lock, false);
      if (status.isFile() && status.size === 0 && beside.list().length > 0) return beside;
    }
    throw systemError('EEXIST', `EEXIST: ${lock} exists, and is not a lock`);
  }

  constructor(
    readonly lock: string,
    readonly isBeside: boolean,
  ) {
    this.directory = isBeside ? dirname(lock) : lock;
    this.#prefix = isBeside ? `${basename(lock)}.` : '';
  }

  pathOf(claimName: string): string {
    return join(this.directory, this.#prefix + claimName);
  }

  /** The names of the claims, and of the beacons that are certainly this database's. */
  list(): string[] {
    const names = this.#read()
      .filter((name) => name.startsWith(this.#prefix))
      .map((name) => name.slice(this.#prefix.length));
    return names.filter((name) => isClaimName(name) || (!this.isBeside && isBeaconName(name)));
  }

  /** Removes what the dead left. Claims go first, because a claim without its beacon may be impossible to judge. */
  sweep(names: string[]): void {
    const beacons = new Set(names.filter(isBeaconName));
    for (const name of names) {
      const claim = parseClaim(name);
      if (!claim) continue;
      attempt(() => unlinkSync(this.pathOf(name)));
      beacons.add(beaconName(claim.nonce));
    }
    for (const name of beacons) attempt(() => unlinkSync(join(this.directory, name)));
  }

  #read(): string[] {
    try {
      return readdirSync(this.directory);
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
      throw error;
    }
  }
}
