// A claim is an empty file whose name says everything, so neither a reader nor a power cut can find it half written.

import { hostname } from 'node:os';
import { isLinuxBlockDevice, type View } from './lock-disk.js';
import { attempt } from './lock-evidence.js';
import { hasExclusiveOpen } from './lock-exclusive.js';
import { currentLinuxThread, type LinuxThread } from './lock-linux.js';

/** Stands for a field that does not apply or could not be read. */
export const UNKNOWN = '0';

/**
 * What shows that an author lives: Linux's /proc, an exclusive open of the claim, or only a process ID.
 * Version 0.1 knows `linux`, `open` and `pid`, and may take a live author of the last two, or a `remote` one, for dead.
 * So those go by names that it cannot parse, which it respects.
 */
export type Witness = 'linux' | 'remote' | 'share' | 'flock' | 'id' | 'open' | 'pid';

/** The thread behind a claim. */
export interface Author extends LinuxThread {
  witness: Witness;
  host: string;
}

export interface Claim extends Author {
  /** Of the directory that it was posted in, to tell the original from a copy. */
  device: string;
  inode: string;
  nonce: string;
}

const PREFIX = 'relam_';
/** Starts the nonce of a claim made on a local disk. A new field would keep version 0.1 from clearing a dead claim. */
const LOCAL_MARK = '10ca1d15';
const FIELDS = [
  'witness',
  'pid',
  'thread',
  'started',
  'namespaces',
  'boot',
  'device',
  'inode',
  'nonce',
  'host',
] as const;
const CLAIM_NAME =
  /^relam_(linux|remote|share|flock|id|open|pid)(_\d+){3}_[\d-]+_[\da-f]+(_\d+){2}_[\da-f]{16}_[A-Za-z\d.-]*$/;

export function currentAuthor(): Author {
  const host = (attempt(hostname) ?? '').replace(/[^A-Za-z\d.-]/g, '-').slice(0, 64);
  const unknown = { thread: UNKNOWN, started: UNKNOWN, namespaces: UNKNOWN, boot: UNKNOWN };
  const author = { ...unknown, pid: String(process.pid), host };
  if (process.platform === 'linux') return { ...author, witness: 'linux', ...currentLinuxThread() };
  if (!hasExclusiveOpen()) return { ...author, witness: 'id' };
  return { ...author, witness: process.platform === 'win32' ? 'share' : 'flock' };
}

export function newClaim(author: Author, { device, inode, isLocal }: View): Claim {
  const witness = author.witness === 'linux' && !isLocal ? 'remote' : author.witness;
  return { ...author, witness, device, inode, nonce: (isLocal ? LOCAL_MARK : '00000000') + randomDigits() };
}

/** Eight hexadecimal digits. */
export function randomDigits(): string {
  return crypto.getRandomValues(new Uint32Array(1))[0].toString(16).padStart(8, '0');
}

export function isOnLinux({ witness }: Author): boolean {
  return witness === 'linux' || witness === 'remote';
}

export function holdsOpen({ witness }: Author): boolean {
  return witness === 'share' || witness === 'flock' || witness === 'open';
}

/** Whether its author is known to have had the directory on a local disk. */
export function wasLocal({ witness, device, nonce }: Claim): boolean {
  return nonce.startsWith(LOCAL_MARK) || (witness === 'linux' && isLinuxBlockDevice(device));
}

export function claimName(claim: Claim): string {
  return PREFIX + FIELDS.map((field) => claim[field]).join('_');
}

/** True also for a claim in a form that this version cannot parse. */
export function isClaimName(name: string): boolean {
  return name.startsWith(PREFIX);
}

export function parseClaim(name: string): Claim | undefined {
  if (!CLAIM_NAME.test(name)) return undefined;
  const values = name.slice(PREFIX.length).split('_');
  return Object.fromEntries(FIELDS.map((field, index) => [field, values[index]])) as unknown as Claim;
}
