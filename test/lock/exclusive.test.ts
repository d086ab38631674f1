// The code for macOS and Windows, run on Linux against a model of their exclusive open.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { acquire, isLinux, plantClaim, release, scratch } from './harness.js';

const model = vi.hoisted(() => ({ honoursFlags: true, locked: new Map<number, string>() }));

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  const refuse = (code: string): never => {
    throw Object.assign(new Error(code), { code });
  };
  const isLocked = (path: string): boolean => [...model.locked.values()].includes(path);
  return {
    ...fs,
    statfsSync: () => fs.statfsSync('/'),
    openSync(path: string, flags: number, mode?: number): number {
      const windows = process.platform === 'win32';
      if (isLocked(path) && (windows || flags & 0x30)) refuse(windows ? 'EBUSY' : 'EAGAIN');
      const descriptor = fs.openSync(path, flags & ~0x10000030, mode);
      if (model.honoursFlags && flags & (windows ? 0x10000000 : 0x20)) model.locked.set(descriptor, path);
      return descriptor;
    },
    closeSync(descriptor: number): void {
      model.locked.delete(descriptor);
      fs.closeSync(descriptor);
    },
    unlinkSync(path: string): void {
      if (process.platform === 'win32' && isLocked(path)) refuse('EBUSY');
      fs.unlinkSync(path);
    },
  };
});

describe.runIf(isLinux).each(['darwin', 'win32'])('on a model of %s', (platform) => {
  beforeEach(() => {
    Object.defineProperty(process, 'platform', { value: platform });
    model.honoursFlags = true;
  });
  afterEach(() => {
    Object.defineProperty(process, 'platform', { value: 'linux' });
  });

  test.each([true, false])('a holder is respected and leaves nothing (exclusive open works: %s)', (works) => {
    model.honoursFlags = works;
    const { directory, path } = scratch();
    const first = acquire(path);
    expect([first.held, acquire(path).held]).toEqual([true, false]);
    release(first);
    expect(readdirSync(directory)).toEqual([]);
  });

  test('a claim that no one has open is dead, though its process ID is in use', () => {
    const { path, lock } = scratch();
    plantClaim(lock, {});
    expect(acquire(path).held).toBe(true);
  });

  test.each([
    ['of version 0.1', { witness: 'open', nonce: '0123456789abcdef' }, true],
    ['of this machine by an earlier name', { host: 'earlier' }, true],
    ['of another machine', { host: 'other', device: '41', nonce: '0123456789abcdef' }, false],
    ['of another kind of system', { host: 'other', witness: platform === 'win32' ? 'flock' : 'share' }, false],
  ] as const)('a claim %s that can be opened', (_author, changes, isDead) => {
    const { path, lock } = scratch();
    plantClaim(lock, changes);
    expect(acquire(path).held).toBe(isDead);
  });

  test('a runtime without exclusive open does not rob one that has it', () => {
    const { path, lock } = scratch();
    model.honoursFlags = false;
    plantClaim(lock, {});
    expect(acquire(path)).toEqual({ held: false, holder: expect.stringContaining(`remove ${lock}`) });
  });

  test('a bare process ID is dead only if it is unused on this host', () => {
    const pid = String(spawnSync(process.execPath, ['--version']).pid);
    const [here, elsewhere] = [scratch(), scratch()];
    plantClaim(here.lock, { witness: 'id', pid });
    plantClaim(elsewhere.lock, { witness: 'id', pid, host: 'elsewhere' });
    expect([acquire(here.path).held, acquire(elsewhere.path).held]).toEqual([true, false]);
  });
});
