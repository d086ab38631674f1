import { closeSync, constants, existsSync, fchmodSync, ftruncateSync, lstatSync, openSync, unlinkSync } from 'node:fs';
import type { Server } from 'node:net';
import { join } from 'node:path';
import { beaconName, lightBeacon } from './lock-beacon.js';
import { type Author, type Claim, claimName, holdsOpen, isOnLinux, newClaim } from './lock-claim.js';
import { handOver, removeIfEmpty } from './lock-directory.js';
import { viewOf } from './lock-disk.js';
import { attempt } from './lock-evidence.js';
import { exclusiveOpenFlag, judgeExclusiveOpen, vanishingFlag } from './lock-exclusive.js';
import { isInContainer } from './lock-linux.js';
import type { Place } from './lock-place.js';
import { RELEASED_BYTES } from './lock-rival.js';
import { errorCode } from './system.js';

const CREATE: number = constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL;

/** What one contender has made: its claim; in a container, its beacon; and on a full disk, the bar. */
export class Posting {
  readonly #place: Place;
  readonly #claim: Claim;
  readonly #claimPath: string;
  readonly #beaconPath: string;
  #descriptor: number | undefined;
  #beacon: Server | undefined;
  #hasBar = false;
  #withdrawn = false;

  /** Returns undefined when a change to the directory got in the way, so that another try may succeed. */
  static create(place: Place, author: Author): Posting | undefined {
    const view = viewOf(place.directory);
    if (!view) return undefined;
    const posting = new Posting(place, newClaim(author, view));
    try {
      posting.#post();
      return posting;
    } catch (error) {
      posting.withdraw();
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  }

  private constructor(place: Place, claim: Claim) {
    this.#place = place;
    this.#claim = claim;
    this.#claimPath = place.pathOf(claimName(claim));
    this.#beaconPath = join(place.directory, beaconName(claim.nonce));
  }

  owns(name: string): boolean {
    return name === claimName(this.#claim) || name === beaconName(this.#claim.nonce);
  }

  /** A runtime may silently drop an open flag that it does not know, and then the claim would look dead. */
  lacksExclusiveOpen(): boolean {
    return holdsOpen(this.#claim) && judgeExclusiveOpen(this.#claimPath) === 'dead';
  }

  /** Whether everything posted is still there, and in the very directory that the claim names. */
  isIntact(): boolean {
    if (!existsSync(this.#claimPath) || (this.#beacon && !existsSync(this.#beaconPath))) return false;
    const status = lstatSync(this.#place.directory, { bigint: true });
    return status.isDirectory() && String(status.ino) === this.#claim.inode;
  }

  /** For the winner beside the database. Makes the bar, or takes over that of a dead holder. Returns whether it did. */
  bar(succeedsAnother: boolean): boolean {
    const { lock } = this.#place;
    try {
      const descriptor = openSync(lock, CREATE, 0o644);
      this.#hasBar = true;
      handOver(lock, { path: lock, descriptor });
      attempt(() => closeSync(descriptor));
    } catch (error) {
      if (errorCode(error) !== 'EEXIST' && errorCode(error) !== 'EISDIR') throw error;
      const status = lstatSync(lock, { throwIfNoEntry: false });
      this.#hasBar = succeedsAnother && status?.isFile() === true && status.size === 0;
    }
    return this.#hasBar;
  }

  /** Never throws, and does nothing the second time. */
  withdraw(): void {
    if (this.#withdrawn) return;
    this.#withdrawn = true;
    if (this.#descriptor !== undefined) this.#removeClaim(this.#descriptor);
    if (this.#beacon) {
      attempt(() => unlinkSync(this.#beaconPath));
      this.#beacon.close();
    }
    if (!this.#place.isBeside) removeIfEmpty(this.#place.lock);
  }

  #removeClaim(descriptor: number): void {
    try {
      // A bar never outlasts its claim. Once the folder has been moved, the one at this path is another's.
      if (this.#hasBar && existsSync(this.#claimPath)) unlinkSync(this.#place.lock);
      unlinkSync(this.#claimPath);
    } catch {
      // The directory was moved or made read-only, or this is Windows.
      attempt(() => ftruncateSync(descriptor, RELEASED_BYTES));
    }
    attempt(() => closeSync(descriptor));
    if (process.platform === 'win32') attempt(() => unlinkSync(this.#claimPath));
  }

  #post(): void {
    const { directory, lock, isBeside } = this.#place;
    const claim = this.#claim;
    const needsBeacon = isOnLinux(claim) && isInContainer(claim);
    // The beacon comes first, so that a kill at any moment leaves no claim that cannot be judged.
    if (needsBeacon) this.#beacon = lightBeacon(directory, claim.nonce);
    // A claim that vanished with its author would leave a bar that no one could know for a lock.
    const flags = holdsOpen(claim) ? exclusiveOpenFlag() | (isBeside ? 0 : vanishingFlag()) : 0;
    const descriptor = openSync(this.#claimPath, CREATE | flags, 0o644);
    this.#descriptor = descriptor;
    // Other users judge such a claim by opening it, whatever the umask was.
    if (holdsOpen(claim)) attempt(() => fchmodSync(descriptor, 0o644));
    if (isBeside) handOver(lock, { path: this.#claimPath, descriptor });
    // The directory may have been missing for a moment; now the claim keeps it in place.
    if (needsBeacon) this.#beacon ??= lightBeacon(directory, claim.nonce);
  }
}
