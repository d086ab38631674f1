// A failure names its cause and its file, and a file is no more open than its database.

import * as fs from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { ErrorCode, Structure } from 'relam/am';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { platform } from '../../host/platform/node/index.js';
import type { Platform } from '../../host/platform/platform.js';
import { isRoot, NOBODY } from '../lock/harness.js';
import { temporaryDirectory } from '../support/directory.js';
import { newAm, openFile } from '../support/instances.js';
import { amOn } from './harness/instance.js';
import { Random } from './harness/random.js';
import { Session, TINY_CACHE } from './harness/session.js';
import { randomRows } from './harness/steps.js';

/** As Node reports it. */
const QUOTA = { code: 'Unknown system error -122', errno: -(constants.errno.EDQUOT ?? 122) };

function filled(host: Platform): Session {
  const session = new Session(host, join(temporaryDirectory(), 'db'));
  session.start(TINY_CACHE);
  session.create('r', Structure.Indexed);
  session.copyIn('r', randomRows(new Random(1), 100, 900));
  session.close();
  onTestFinished(() => void session.am.END());
  return session;
}

function spill(session: Session): void {
  session.transaction(() =>
    session.keysOf('r').forEach((key) => void session.put('r', { key, value: 'x'.repeat(900) })),
  );
}

test.each([
  [QUOTA, ErrorCode.DiskFull, 'the quota is used up'],
  [{ code: 'EMFILE' }, ErrorCode.FileUnavailable, 'too many files are open'],
  [{ code: 'EROFS' }, ErrorCode.AccessDenied, 'the file system is read-only'],
  [{ code: 'EIO' }, ErrorCode.FileUnavailable, 'the device reported an I/O error'],
  [{ code: 'ERR_ACCESS_DENIED' }, ErrorCode.AccessDenied, 'the runtime forbids it: its own words'],
  [{ code: 'UNKNOWN' }, ErrorCode.FileUnavailable, 'the runtime failed: its own words'],
])('%o in making a file is reported with that file', (fields, error, cause) => {
  let isFailing = false;
  const session = filled({
    ...platform,
    open(path, mode, database) {
      if (isFailing && mode === 'create') throw Object.assign(new Error('its own words'), fields);
      return platform.open(path, mode, database);
    },
  });
  const failure = (file: string) =>
    new RegExp(`^status \\d+${`${error}`.padStart(3, '0')}: .*${file} could not be made: ${cause}`);
  session.open();
  isFailing = true;
  expect(() => session.delete('r', session.keysOf('r')[0])).toThrow(failure('the log db-wal'));
  expect(() => session.backup(`${session.path}.copy`)).toThrow(failure('the unfinished file db.copy-tmp-\\d+'));
  expect(() => spill(session)).toThrow(failure('the temporary file db-tmp-\\d+'));
});

test('a quota that stops the lock is a full disk, and names the lock', () => {
  const path = join(temporaryDirectory(), 'db');
  const lock = (): never => {
    throw Object.assign(new Error('mkdir'), QUOTA);
  };
  const am = amOn({ ...platform, lock });
  expect(am.INIT(path) % 1000).toBe(ErrorCode.DiskFull);
  expect(am.lastFailure().cause).toMatch(/db-lock, could not be taken: the quota is used up/);
});

test('no room for an instance is OUT_OF_MEMORY', () => {
  const { am, path } = openFile();
  const Instance = vi.spyOn(WebAssembly, 'Instance').mockImplementation(
    class {
      constructor() {
        throw new RangeError('WebAssembly.Instance(): Out of memory: Cannot allocate Wasm memory for new instance');
      }
    } as never,
  );
  onTestFinished(() => Instance.mockRestore());
  expect(newAm).toThrow(expect.objectContaining({ code: 'OUT_OF_MEMORY', message: expect.stringContaining('ulimit') }));
  expect(am.INIT(`${path}.new`) % 1000).toBe(ErrorCode.OutOfMemory);
});

describe.skipIf(process.platform === 'win32')('permissions', () => {
  function withUmask(mask: number): void {
    const before = process.umask(mask);
    onTestFinished(() => void process.umask(before));
  }

  test.each([
    [0o660, 0o077],
    [0o600, 0o000],
  ])('side files have the owner and the mode %d of the database, under the umask %d', (mode, mask) => {
    const made = new Map<string, object>();
    const accessTo = (path: string) => (({ uid, gid, mode }) => ({ uid, gid, mode }))(fs.statSync(path));
    const session = filled({
      ...platform,
      open(path, mode, database) {
        const file = platform.open(path, mode, database);
        if (mode === 'create') made.set(path.replace(/.*db-|-\d+$/g, ''), accessTo(path));
        return file;
      },
    });
    fs.chmodSync(session.path, mode);
    if (isRoot) fs.chownSync(session.path, NOBODY, NOBODY - 1);
    withUmask(mask);
    made.clear();
    session.open();
    spill(session);
    expect(Object.fromEntries(made)).toEqual({ wal: accessTo(session.path), tmp: accessTo(session.path) });
  });

  test.each([
    ['600', '000', '600'],
    ['640', '000', '600'],
    ['644', '022', '644'],
    ['644', '077', '600'],
  ])('a backup of mode %s under the umask %s has %s', (mode, mask, expected) => {
    const { am, path } = openFile();
    const copy = join(dirname(path), 'copy');
    fs.chmodSync(path, mode);
    withUmask(Number.parseInt(mask, 8));
    expect(am.BACKUP(copy)).toBe(0);
    expect((fs.statSync(copy).mode & 0o777).toString(8)).toBe(expected);
  });
});
