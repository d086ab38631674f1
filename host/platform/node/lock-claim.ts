// A claim is an empty file whose name says everything, so neither a reader nor a power cut can find it half written.

import { hostname } from 'node:os';
import { attempt } from './lock-evidence.js';
import { hasExclusiveOpen } from './lock-exclusive.js';
import { currentLinuxThread, type LinuxThread } from './lock-linux.js';

/** Stands for a field that does not apply or could not be read. */
export const UNKNOWN = '0';

/** The thread behind a claim. */
export interface Author extends LinuxThread {
  /** What shows that the author lives: Linux's /proc, an exclusive open of the claim, or only its process ID. */
  witness: 'linux' | 'open' | 'pid';
  host: string;
}

export interface Claim extends Author {
  /** Of the lock directory, to tell the original from a copy. */
  device: string;
  inode: string;
  nonce: string;
}

const PREFIX = 'relam_';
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
const CLAIM_NAME = /^relam_(linux|open|pid)(_\d+){3}_[\d-]+_[\da-f]+(_\d+){2}_[\da-f]{16}_[A-Za-z\d.-]*$/;

export function currentAuthor(): Author {
  const host = (attempt(hostname) ?? '').replace(/[^A-Za-z\d.-]/g, '-').slice(0, 64);
  const unknown = { thread: UNKNOWN, started: UNKNOWN, namespaces: UNKNOWN, boot: UNKNOWN };
  const author = { ...unknown, pid: String(process.pid), host };
  if (process.platform === 'linux') return { ...author, witness: 'linux', ...currentLinuxThread() };
  return { ...author, witness: hasExclusiveOpen() ? 'open' : 'pid' };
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

export function newNonce(): string {
  const words = crypto.getRandomValues(new Uint32Array(2));
  return Array.from(words, (word) => word.toString(16).padStart(8, '0')).join('');
}
