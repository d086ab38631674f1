// The tables of docs/internals/locking.md, with planted claims. Other systems and disks are stood in for on Linux.

import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import type { Claim } from '../../host/platform/node/lock-claim.js';
import type { Verdict } from '../../host/platform/node/lock-evidence.js';
import { acquire, isLinux, plantClaim, scratch, verdictOn } from './harness.js';

const disk = vi.hoisted(() => ({ isLocal: true }));

vi.mock('../../host/platform/node/lock-disk.js', async (original) => {
  const real = await original<typeof import('../../host/platform/node/lock-disk.js')>();
  const viewOf = (directory: string) => {
    const view = real.viewOf(directory);
    return view && { ...view, device: disk.isLocal ? '2049' : '40', isLocal: disk.isLocal };
  };
  return { ...real, viewOf };
});

type Disk = 'local' | 'shared';
type Row = [author: string, judgesDisk: Disk, claim: Partial<Claim>, verdict: Verdict];

const UNMARKED = { nonce: '0123456789abcdef' };
const LOCAL = { nonce: '10ca1d1501234567' };
const LINUX = { witness: 'linux', boot: 'ab'.repeat(16), namespaces: '1-1', device: '2050', ...LOCAL } as const;
const GUEST = { ...LINUX, witness: 'remote', device: '41', ...UNMARKED } as const;
const WINDOWS = { witness: 'share', boot: '0', namespaces: '0', device: '7', ...UNMARKED } as const;
const OTHER_INODE = { inode: '1' };
const processStarted = isLinux ? readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ')[19] : '';

function become(platform: string, where: Disk): void {
  Object.defineProperty(process, 'platform', { value: platform });
  disk.isLocal = where === 'local';
}

function expectVerdict(changes: Partial<Claim>, verdict: Verdict): void {
  const { directory, path, lock } = scratch();
  plantClaim(lock, changes);
  expect(verdictOn(path)).toBe(verdict);
  expect(readdirSync(directory)).toEqual(verdict === 'dead' ? [] : ['db-lock']);
}

describe.runIf(isLinux)('judging', () => {
  afterEach(() => become('linux', 'local'));

  test.each<Row>([
    ['this very thread', 'local', {}, 'alive'],
    ['this very thread', 'shared', {}, 'alive'],
    ['a whole live process', 'local', { thread: '0', started: processStarted }, 'alive'],
    ['an earlier process with the same ID', 'local', { started: '1' }, 'dead'],
    ['an earlier process with the same ID', 'shared', { started: '1' }, 'dead'],
    ['before a reboot', 'local', { boot: LINUX.boot, host: 'renamed' }, 'dead'],
    ['version 0.1 before a reboot', 'local', { boot: LINUX.boot, ...UNMARKED }, 'dead'],
    ['another boot of the same name', 'shared', { boot: LINUX.boot }, 'unknown'],
    ['the file server', 'shared', LINUX, 'unknown'],
    ['a guest of the same name', 'local', GUEST, 'unknown'],
    ['a guest with version 0.1', 'local', { ...GUEST, witness: 'linux', ...OTHER_INODE }, 'unknown'],
    ['Windows through a share', 'local', { ...WINDOWS, ...OTHER_INODE }, 'unknown'],
    ['Windows with version 0.1', 'local', { ...WINDOWS, witness: 'open' }, 'unknown'],
    ['Windows, on its own disk', 'shared', { ...WINDOWS, ...LOCAL, ...OTHER_INODE }, 'unknown'],
    ['Wine', 'local', { ...WINDOWS, ...LOCAL }, 'unknown'],
    ['Windows, copied', 'local', { ...WINDOWS, ...LOCAL, ...OTHER_INODE }, 'dead'],
    ['a live thread, in a snapshot', 'local', { device: '1' }, 'dead'],
    ['a live thread, copied', 'shared', OTHER_INODE, 'dead'],
    ['a live thread, through another mount', 'shared', { device: '1', ...OTHER_INODE }, 'alive'],
    ['a live thread that came by FUSE', 'local', { witness: 'remote', device: '41', inode: '1', ...UNMARKED }, 'alive'],
    ['another namespace with no beacon', 'local', { namespaces: '1-1', started: '1' }, 'unknown'],
    ['a process with no /proc', 'local', { boot: '0', namespaces: '0', started: '0' }, 'unknown'],
  ])('on Linux, a claim from %s, on a %s disk', (_author, where, changes, verdict) => {
    become('linux', where);
    expectVerdict(changes, verdict);
  });

  describe.each(['win32', 'darwin'])('on %s', (platform) => {
    const otherKind = platform === 'win32' ? 'flock' : 'share';
    test.each<Row>([
      ['Linux, copied', 'local', { ...LINUX, ...OTHER_INODE }, 'dead'],
      ['Linux on Btrfs, copied', 'local', { ...LINUX, device: '41', ...OTHER_INODE }, 'dead'],
      ['Linux with version 0.1, copied', 'local', { ...LINUX, ...UNMARKED, ...OTHER_INODE }, 'dead'],
      ['Linux, on the very disk', 'local', LINUX, 'unknown'],
      ['Linux, on its own disk', 'shared', { ...LINUX, ...OTHER_INODE }, 'unknown'],
      ['WSL or Docker', 'local', { ...GUEST, ...OTHER_INODE }, 'unknown'],
      ['WSL or Docker with version 0.1', 'local', { ...GUEST, witness: 'linux', ...OTHER_INODE }, 'unknown'],
      ['a guest of another kind', 'local', { ...WINDOWS, witness: otherKind, host: 'guest' }, 'unknown'],
      ['another machine', 'shared', { device: '41', host: 'elsewhere' }, 'unknown'],
      ['an ID that is unused here', 'shared', { witness: 'id', pid: '4194305' }, 'unknown'],
    ])('a claim from %s, on a %s disk', (_author, where, changes, verdict) => {
      become(platform, where);
      expectVerdict(changes, verdict);
    });
  });

  test('only a length of one byte marks a claim as released', () => {
    const { path, lock } = scratch();
    const claim = plantClaim(lock, {});
    truncateSync(claim, 8192);
    expect(verdictOn(path)).toBe('alive');
    truncateSync(claim, 1);
    expect(verdictOn(path)).toBe('dead');
  });

  const PARSED_BY_0_1 = /^relam_(linux|open|pid)(_\d+){3}_[\d-]+_[\da-f]+(_\d+){2}_[\da-f]{16}_[A-Za-z\d.-]*$/;

  test.each<[string, Disk, boolean]>([
    ['linux', 'local', true],
    ['linux', 'shared', false],
    ['win32', 'local', false],
    ['darwin', 'local', false],
  ])('version 0.1 can parse a claim made on %s on a %s disk only if it would judge it well', (system, where, can) => {
    become(system, where);
    const { path, lock } = scratch();
    acquire(path);
    const claims = readdirSync(lock).filter((name) => name.startsWith('relam_'));
    expect(claims.map((name) => PARSED_BY_0_1.test(name))).toEqual([can]);
  });
});
