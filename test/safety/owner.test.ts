// The lock as BEGIN, INIT and BACKUP use it. Its protocol is tested in test/lock.

import { chmodSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ErrorCode, Routine } from 'relam/am';
import { expect, test } from 'vitest';
import { acquire, hasSymlinks, isRoot, isWindows, NOBODY } from '../lock/harness.js';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, newAm, openFile } from '../support/instances.js';
import { readFacts } from './harness/facts.js';
import { createLedger, startWriter } from './harness/kills.js';
import { COUNTER, LEDGER_RELATIONS } from './harness/ledger.js';

const COUNTER_FACT = `${LEDGER_RELATIONS[0]}/${COUNTER}`;

test.runIf(hasSymlinks)('a second instance is refused, by any name and even to read, until the first ends', () => {
  const { am, path } = openFile();
  const elsewhere = temporaryDirectory();
  symlinkSync(path, join(elsewhere, 'file'));
  symlinkSync(dirname(path), join(elsewhere, 'directory'));
  const second = newAm();
  for (const name of [path, join(elsewhere, 'file'), join(elsewhere, 'directory/test.relam')]) {
    for (const options of [{}, { readOnly: true }, { timeout: 20 }]) {
      expect(second.BEGIN(name, options)).toBe(ErrorCode.Locked);
      expect(second.lastFailure()).toMatchObject({ file: name, cause: expect.stringContaining(`${process.pid}`) });
    }
  }
  expect([am.END(), second.BEGIN(join(elsewhere, 'file')), am.BEGIN(path)]).toEqual([0, 0, ErrorCode.Locked]);
  expect(second.END()).toBe(0);
});

test('another process is named, is not robbed while stopped, and can be waited for', async () => {
  const { path } = createLedger();
  const writer = startWriter(path, {}, 3);
  await writer.hear(4);
  const am = newAm();
  if (!isWindows) process.kill(writer.pid, 'SIGSTOP');
  expect(am.BEGIN(path, { timeout: 50 })).toBe(ErrorCode.Locked);
  expect(am.lastFailure().cause).toContain(`held by process ${writer.pid} on `);
  await writer.finish();
  if (!isWindows) process.kill(writer.pid, 'SIGCONT');
  expect(am.BEGIN(path, { timeout: 60_000 })).toBe(0);
  expect(readFacts(am).get(COUNTER_FACT)).toBe('3');
  expect(am.END()).toBe(0);
});

test('a BEGIN that fails keeps no lock', () => {
  const path = join(temporaryDirectory(), 'notes');
  writeFileSync(path, 'not a database');
  expect(newAm().BEGIN(path)).toBe(ErrorCode.NotADatabase);
  expect(readdirSync(dirname(path))).toEqual(['notes']);
});

test('INIT and BACKUP do not make a file whose lock is held', () => {
  const { am } = openFile();
  const path = join(temporaryDirectory(), 'claimed');
  expect(acquire(path).held).toBe(true);
  expect(am.INIT(path)).toBe(Routine.INIT * 1000 + ErrorCode.Locked);
  expect(am.BACKUP(path)).toBe(Routine.BACKUP * 1000 + ErrorCode.Locked);
  expect(readdirSync(dirname(path))).toEqual(['claimed-lock']);
});

/** Root may write anywhere, so it becomes another user meanwhile. */
function withoutWriteAccess(directory: string, action: () => void): void {
  for (const name of readdirSync(directory)) chmodSync(join(directory, name), name.endsWith('-lock') ? 0o555 : 0o444);
  chmodSync(directory, 0o555);
  if (isRoot) process.seteuid?.(NOBODY);
  try {
    action();
  } finally {
    if (isRoot) process.seteuid?.(0);
    for (const name of ['.', ...readdirSync(directory)]) chmodSync(join(directory, name), 0o755);
  }
}

// On Windows, chmod does not keep files out of a directory.
test.skipIf(isWindows)(
  "a read-only directory can be read, with a killed writer's log and lock, and is left as it was",
  async () => {
    const { path } = createLedger();
    const writer = startWriter(path, {}, 3);
    await writer.hear(4);
    await writer.kill();
    const contents = () => [readdirSync(dirname(path)), readFileSync(path, 'hex'), readFileSync(`${path}-wal`, 'hex')];
    const before = contents();
    const am = newAm();
    withoutWriteAccess(dirname(path), () => {
      expect(am.BEGIN(path)).toBe(ErrorCode.AccessDenied);
      expect(am.BEGIN(path, { readOnly: true, cacheBytes: 1 })).toBe(0);
      expect(readFacts(am).get(COUNTER_FACT)).toBe('3');
      assertSound(am);
      expect(am.END()).toBe(0);
    });
    expect(contents()).toEqual(before);
  },
);
