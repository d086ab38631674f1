// Databases that a program never closes.

import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { open, t } from 'relam';
import { ErrorCode, loadAm } from 'relam/am';
import { expect, test, vi } from 'vitest';
import { loadEngine } from '../../host/am/load.js';
import { temporaryDirectory } from '../support/directory.js';

const LEAVER = fileURLToPath(new URL('harness/leaver.ts', import.meta.url));
const NOTES = { domains: { id: t.integer() }, key: ['id'] } as const;

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

async function collect(): Promise<void> {
  for (let round = 0; round < 3; round++) {
    await pause(1);
    gc();
  }
  await pause(1);
}

async function expectClosedByCollection(path: string): Promise<void> {
  await vi.waitFor(async () => {
    await collect();
    expect(readdirSync(dirname(path))).toEqual(['db']);
  }, 30_000);
}

async function idsAt(path: string): Promise<unknown[]> {
  const db = await open(path);
  const rows = db.relation('notes').toArray();
  expect(db.check()).toEqual([]);
  db.close();
  return rows.map(({ id }) => id);
}

test('a database lasts as long as any of its relations, and is then closed', async () => {
  const path = join(temporaryDirectory(), 'db');
  const held = [await open(path).then((db) => db.relation('notes', NOTES))];
  await collect();
  held.pop()?.insert({ id: 1 });
  await expectClosedByCollection(path);
  expect(await idsAt(path)).toEqual([1]);
});

test.each(['DELETE', 'TXBEGIN', 'CLOSEQUERY', 'LODESTROY'] as const)(
  'so does one of the flat API with %s',
  async (name) => {
    const path = join(temporaryDirectory(), 'db');
    const held = [await loadAm().then((am) => am.INIT(path) + am.BEGIN(path) || am[name])];
    await collect();
    expect((await loadAm()).BEGIN(path)).toBe(ErrorCode.Locked);
    expect(held.pop()).toBeTypeOf('function');
    await expectClosedByCollection(path);
  },
);

test('nothing keeps the memory of a closed database', async () => {
  const path = join(temporaryDirectory(), 'db');
  const memory = await loadEngine().then(({ am, bridge }) => {
    expect([am.INIT(path), am.BEGIN(path), am.END()]).toEqual([0, 0, 0]);
    return new WeakRef(bridge.core.memory);
  });
  await collect();
  expect(memory.deref()).toBeUndefined();
});

test.each([
  ['its end', [1], []],
  ['process.exit', [1], []],
  ['an exception', [1], []],
  ['its end, with a listener that writes', [1, 2], []],
  ['process.exit, with a listener that writes', [1, 2], ['db-lock']],
])('a program leaves one whole file at %s', async (ending, ids, beside) => {
  const path = join(temporaryDirectory(), 'db');
  const { stdout, status } = spawnSync(process.execPath, ['--import', 'tsx', LEAVER, path, ending], {
    encoding: 'utf8',
  });
  expect([stdout, status]).toEqual(['1 11\n', Number(ending === 'an exception')]);
  expect(readdirSync(dirname(path)).filter((name) => /^db-|-wal/.test(name))).toEqual(beside);
  copyFileSync(path, `${path}.copy`);
  expect(await idsAt(`${path}.copy`)).toEqual(ids);
});
