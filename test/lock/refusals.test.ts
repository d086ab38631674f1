// A system that refuses to make the lock: for a moment, for lack of room, or by Node's permission model.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { platform } from '../../host/platform/node/index.js';
import { acquireLock } from '../../host/platform/node/lock.js';
import { acquire, isLinux, isWindows, release, scratch, startProcess } from './harness.js';

const faults = vi.hoisted(() => new Map<string, { error: object; times: number }>());

vi.mock('node:fs', async (original) => {
  const fs = await original<Record<string, (...parameters: unknown[]) => unknown>>();
  const faulty = ['lstatSync', 'mkdirSync', 'openSync', 'readdirSync', 'renameSync', 'unlinkSync'].map((name) => [
    name,
    (...parameters: unknown[]) => {
      const fault = faults.get(name);
      if (fault && fault.times-- > 0) throw Object.assign(new Error('refused'), fault.error);
      return fs[name](...parameters);
    },
  ]);
  return { ...fs, ...Object.fromEntries(faulty) };
});

function refuse(call: string, error: object, times = Number.POSITIVE_INFINITY): void {
  faults.set(call, { error, times });
}

const EPERM = { code: 'EPERM' };
const READER = { readOnly: true, timeout: 0 };
const realPlatform = process.platform;

afterEach(() => {
  faults.clear();
  vi.restoreAllMocks();
  Object.defineProperty(process, 'platform', { value: realPlatform });
});

describe.runIf(isLinux || isWindows)('on Windows', () => {
  function onWindows(): ReturnType<typeof scratch> {
    Object.defineProperty(process, 'platform', { value: 'win32' });
    vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
    return scratch();
  }

  test.each(['mkdirSync', 'openSync', 'readdirSync'])('a reader outwaits a passing EPERM of %s, and locks', (call) => {
    const { path } = onWindows();
    refuse(call, EPERM, call === 'openSync' ? 1 : 3);
    const reader = acquireLock(path, READER);
    expect([reader.held, acquire(path).held]).toEqual([true, false]);
    release(reader);
  });

  test('a writer outwaits the EBADF of a directory that goes while it is examined', () => {
    const { path } = onWindows();
    refuse('lstatSync', { code: 'EBADF' }, 2);
    expect(acquire(path).held).toBe(true);
  });

  test('an EPERM that stays is no leave to read unlocked, unless the folder refuses every new file', () => {
    const { directory, path } = onWindows();
    refuse('mkdirSync', EPERM);
    expect(() => acquireLock(path, READER)).toThrow(expect.objectContaining(EPERM));
    expect(readdirSync(directory)).toEqual([]);
    refuse('openSync', EPERM);
    expect(acquireLock(path, READER).held).toBe(true);
    expect(() => acquire(path)).toThrow(expect.objectContaining(EPERM));
  });

  test('a rename and a removal outwait a passing EPERM', () => {
    const { directory, path } = onWindows();
    writeFileSync(path, '');
    refuse('renameSync', EPERM, 3);
    refuse('unlinkSync', EPERM, 3);
    platform.rename(path, `${path}2`);
    platform.remove(`${path}2`);
    expect(readdirSync(directory)).toEqual([]);
  });
});

describe('with no room for a directory', () => {
  const QUOTA = { code: 'UNKNOWN', errno: -constants.errno.EDQUOT };

  test.each([{ code: 'ENOSPC' }, ...(isWindows ? [] : [QUOTA])])('%j, a writer keeps out all others', (error) => {
    const { directory, path, lock } = scratch();
    refuse('mkdirSync', error);
    const first = acquire(path);
    expect([first.held, acquire(path).held, acquireLock(path, READER).held]).toEqual([true, false, false]);
    // Version 0.1 and the examples cannot make their directory while a file has its name.
    expect(statSync(lock).isFile()).toBe(true);
    const neighbour = acquire(`${path}2`);
    faults.clear();
    expect([neighbour.held, acquire(path).held]).toEqual([true, false]);
    release(first);
    release(neighbour);
    expect(readdirSync(directory)).toEqual([]);
  });

  test.skipIf(isWindows)('a quota that leaves no room for a file either is named', () => {
    const { path } = scratch();
    for (const call of ['mkdirSync', 'openSync']) refuse(call, QUOTA);
    expect(() => acquire(path)).toThrow(expect.objectContaining({ code: 'EDQUOT' }));
    expect(acquireLock(path, READER).held).toBe(true);
  });

  test.skipIf(isWindows)('a holder whose lock was removed by hand does not unlock its successor', () => {
    const { directory, path } = scratch();
    refuse('mkdirSync', { code: 'ENOSPC' });
    const first = acquire(path);
    for (const name of readdirSync(directory)) rmSync(join(directory, name));
    expect(acquire(path).held).toBe(true);
    release(first);
    faults.clear();
    expect(acquire(path).held).toBe(false);
  });

  test('some contenders exclude others that have room, and succeed a killed one', async () => {
    const { directory, path } = scratch();
    writeFileSync(path, '0');
    const [killed, ...racers] = await Promise.all(Array.from({ length: 4 }, () => startProcess()));
    for (const contender of [killed, racers[0], racers[1]]) await contender.ask({ do: 'lack room' });
    expect(await killed.ask({ do: 'acquire', path })).toEqual({ held: true });
    await killed.kill();
    const replies = await Promise.all(racers.map((racer) => racer.ask({ do: 'count', path, times: 200 })));
    expect([replies, readFileSync(path, 'utf8')]).toEqual([[{}, {}, {}], '600']);
    expect(readdirSync(directory)).toEqual(['db']);
  });
});

test("under Node's permission model the lock works, or its error has Node's code and names the model", () => {
  const [allowed, denied] = [scratch(), scratch()];
  const contents = `import { acquireLock } from './host/platform/node/lock.js';
    const take = (path) => acquireLock(path, { readOnly: false, timeout: 0 }).held;
    console.log(take(process.argv[2]), take(process.argv[2]));
    try { take(process.argv[3]); } catch (error) { console.log(error.code, error.message); }`;
  const options = { bundle: true, platform: 'node', format: 'esm', write: false } as const;
  const [program] = buildSync({ ...options, stdin: { contents, resolveDir: '.' } }).outputFiles;
  const model = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const rights = ['read', 'write'].map((right) => `--allow-fs-${right}=${allowed.directory}`);
  const flags = [model, ...rights, '--input-type=module', '-', allowed.path, denied.path];
  expect(spawnSync(process.execPath, flags, { input: program.text, encoding: 'utf8' }).stdout).toMatch(
    /^true false\nERR_ACCESS_DENIED Node's permission model denies access to .*db-lock;/,
  );
});
