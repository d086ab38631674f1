import { closeSync, constants, existsSync, fchmodSync, ftruncateSync, lstatSync, openSync, unlinkSync } from 'node:fs';
import type { Server } from 'node:net';
import { join } from 'node:path';
import { beaconName, lightBeacon } from './lock-beacon.js';
import { type Author, type Claim, claimName, newNonce } from './lock-claim.js';
import { ensureDirectory, removeIfEmpty } from './lock-directory.js';
import { attempt } from './lock-evidence.js';
import { exclusiveOpenFlag, judgeExclusiveOpen } from './lock-exclusive.js';
import { isInContainer } from './lock-linux.js';
import { errorCode } from './system.js';

/** What one contender has put in the lock directory: its claim and, in a container, its beacon. */
export class Posting {
  readonly #directory: string;
  readonly #claim: Claim;
  readonly #claimPath: string;
  readonly #beaconPath: string;
  #descriptor: number | undefined;
  #beacon: Server | undefined;
  #withdrawn = false;

  /** Returns undefined when a change to the directory got in the way, so that another try may succeed. */
  static create(directory: string, author: Author): Posting | undefined {
    const madeDirectory = ensureDirectory(directory);
    const status = lstatSync(directory, { bigint: true, throwIfNoEntry: false });
    if (!status) return undefined;
    const claim = { ...author, device: String(status.dev), inode: String(status.ino), nonce: newNonce() };
    const posting = new Posting(directory, claim);
    try {
      posting.#post();
      return posting;
    } catch (error) {
      posting.withdraw();
      if (errorCode(error) === 'ENOENT') return undefined;
      // Another user may have made the directory and not lived to share it. If so, withdrawing has removed it.
      if (errorCode(error) === 'EACCES' && !madeDirectory && !existsSync(directory)) return undefined;
      throw error;
    }
  }

  private constructor(directory: string, claim: Claim) {
    this.#directory = directory;
    this.#claim = claim;
    this.#claimPath = join(directory, claimName(claim));
    this.#beaconPath = join(directory, beaconName(claim.nonce));
  }

  owns(name: string): boolean {
    return name === claimName(this.#claim) || name === beaconName(this.#claim.nonce);
  }

  /** A runtime may silently drop an open flag that it does not know, and then the claim would look dead. */
  lacksExclusiveOpen(): boolean {
    return this.#claim.witness === 'open' && judgeExclusiveOpen(this.#claimPath) === 'dead';
  }

  /** Whether everything posted is still there, and in the very directory that the claim names. */
  isIntact(): boolean {
    if (!existsSync(this.#claimPath) || (this.#beacon && !existsSync(this.#beaconPath))) return false;
    return String(lstatSync(this.#directory, { bigint: true }).ino) === this.#claim.inode;
  }

  /** Never throws, and does nothing the second time. */
  withdraw(): void {
    if (this.#withdrawn) return;
    this.#withdrawn = true;
    const descriptor = this.#descriptor;
    if (descriptor !== undefined) {
      try {
        unlinkSync(this.#claimPath);
      } catch {
        // The directory was moved or made read-only, or this is Windows: mark the claim as released.
        attempt(() => ftruncateSync(descriptor, 1));
      }
      attempt(() => closeSync(descriptor));
      if (process.platform === 'win32') attempt(() => unlinkSync(this.#claimPath));
    }
    if (this.#beacon) {
      attempt(() => unlinkSync(this.#beaconPath));
      this.#beacon.close();
    }
    removeIfEmpty(this.#directory);
  }

  #post(): void {
    const { witness, nonce } = this.#claim;
    const needsBeacon = witness === 'linux' && isInContainer(this.#claim);
    // The beacon comes first, so that a kill at any moment leaves no claim that cannot be judged.
    if (needsBeacon) this.#beacon = lightBeacon(this.#directory, nonce);
    const flags = constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL;
    const descriptor = openSync(this.#claimPath, witness === 'open' ? flags | exclusiveOpenFlag() : flags, 0o644);
    this.#descriptor = descriptor;
    // Other users judge such a claim by opening it, whatever the umask was.
    if (witness === 'open') attempt(() => fchmodSync(descriptor, 0o644));
    // The directory may have been missing for a moment; now the claim keeps it in place.
    if (needsBeacon) this.#beacon ??= lightBeacon(this.#directory, nonce);
  }
}
