// Real files that are deleted, renamed or replaced while they are open.

import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { ErrorCode, type OpenOptions, Routine, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { pathStatus } from '../../host/platform/node/files.js';
import { platform } from '../../host/platform/node/index.js';
import { sleep } from '../../host/platform/node/system.js';
import type { Platform } from '../../host/platform/platform.js';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, newAm, ok } from '../support/instances.js';
import { type Facts, readFacts } from './harness/facts.js';
import { Random } from './harness/random.js';
import { Session, TINY_CACHE } from './harness/session.js';
import { randomRows } from './harness/steps.js';

const ROW = { key: 'late', value: '' };

function newPath(): string {
  const folder = join(temporaryDirectory(), 'data');
  fs.mkdirSync(folder);
  return join(folder, 'db');
}

/** A file system's clock may tick only every few milliseconds. */
function awaitTick(): void {
  sleep(25);
}

/** With commits that only its log has. */
function start(options: OpenOptions = {}, path = newPath(), host = platform): Session {
  const session = new Session(host, path);
  session.start(options);
  session.create('r', Structure.Indexed);
  awaitTick();
  session.put('r', { key: 'first', value: `${Math.random()}` });
  return session;
}

function factsAt(path: string): Facts {
  const am = newAm();
  ok(am, am.BEGIN(path));
  assertSound(am);
  const facts = readFacts(am);
  ok(am, am.END());
  return facts;
}

function snapshot(folder: string): string[][] {
  const files = fs.readdirSync(folder).filter((name) => !name.endsWith('-lock'));
  return files.map((name) => [name, fs.readFileSync(join(folder, name), 'base64')]);
}

function renamed(from: string, to: string, result = to): string {
  fs.renameSync(from, to);
  return result;
}

/** Each gives the path at which the database is afterwards, if it is anywhere. */
const MISHAPS: Record<string, (path: string) => string | undefined> = {
  'the file is deleted': (path) => void fs.rmSync(path),
  'the file is renamed': (path) => renamed(path, `${path}.old`),
  'the log is deleted': (path) => fs.rmSync(`${path}-wal`) ?? path,
  'the log is renamed': (path) => renamed(`${path}-wal`, `${path}.log`, path),
  'the folder is deleted': (path) => void fs.rmSync(dirname(path), { recursive: true }),
  'the folder is renamed': (path) => renamed(dirname(path), `${dirname(path)}.old`, `${dirname(path)}.old/db`),
};

describe.each(['full', 'relaxed'] as const)('with %s durability', (durability) => {
  test.each(Object.entries(MISHAPS))('when %s, commits are refused and none is lost', (_what, mishap) => {
    const session = start({ durability });
    const place = mishap(session.path);
    for (let tries = 0; tries < 2; tries++)
      expect(() => session.put('r', ROW)).toThrow(/4236: .* db(-wal)?, or its directory, was deleted, renamed/);
    expect(readFacts(session.am)).toEqual(session.committed);
    const rescued = newPath();
    session.backup(rescued);
    expect(factsAt(rescued)).toEqual(session.committed);
    // The file has the commits even if the process never closes it.
    if (place) fs.copyFileSync(place, `${rescued}.copy`);
    if (place) expect(factsAt(`${rescued}.copy`)).toEqual(session.committed);
    expect(session.am.END()).toBe(0);
  });

  test.each([
    ['renamed', fs.renameSync],
    ['copied', fs.copyFileSync],
  ])('a backup that is %s over the file is left as it is', (_how, restore) => {
    for (const triesCommit of [true, false]) {
      const session = start({ durability });
      const [backup, facts] = [newPath(), session.committed];
      session.backup(backup);
      session.put('r', { key: 'second', value: '' });
      const bytes = fs.readFileSync(backup, 'base64');
      restore(backup, session.path);
      if (triesCommit) expect(() => session.put('r', ROW)).toThrow(/4236: /);
      expect(session.am.END()).toBe(0);
      expect(snapshot(dirname(session.path))).toEqual([['db', bytes]]);
      expect(factsAt(session.path)).toEqual(facts);
    }
  });
});

test('closing puts the commits in a file that was renamed', () => {
  const session = start();
  const place = renamed(session.path, `${session.path}.old`);
  session.close();
  expect(fs.readdirSync(dirname(place))).toEqual(['db.old']);
  expect(factsAt(place)).toEqual(session.committed);
});

test('a rename during the write of a commit refuses it', () => {
  let duringSync = (): void => {};
  const host: Platform = {
    ...platform,
    open(path, mode, database) {
      const file = platform.open(path, mode, database);
      const sync = file.sync.bind(file);
      return Object.assign(file, { sync: () => [duringSync(), sync()] });
    },
  };
  const session = start({}, newPath(), host);
  duringSync = () => fs.existsSync(session.path) && fs.renameSync(session.path, `${session.path}.old`);
  expect(() => session.put('r', ROW)).toThrow(/4236: /);
  session.close();
  expect(factsAt(`${session.path}.old`)).toEqual(session.committed);
});

test.each([
  ['that has a log', false],
  ['that has none yet', true],
])('a handle %s makes, changes and removes nothing beside its successor', (_which, reopens) => {
  const old = start(TINY_CACHE);
  const rows = randomRows(new Random(1), 200, 900);
  old.copyIn('r', rows);
  if (reopens) [old.close(), old.open()];
  const folder = dirname(old.path);
  fs.rmSync(folder, { recursive: true });
  fs.mkdirSync(folder);
  const successor = start({}, old.path);
  const [before, { mtimeNs }] = [snapshot(folder), fs.statSync(folder, { bigint: true })];
  expect(() => old.put('r', ROW)).toThrow(/4236: /);
  expect(old.am.COMPACT()).toBe(Routine.COMPACT * 1000 + ErrorCode.FileMoved);
  expect(() => old.transaction(() => rows.forEach(({ key }) => void old.delete('r', key)))).toThrow(/[^7]236: /);
  expect(fs.statSync(folder, { bigint: true }).mtimeNs).toBe(mtimeNs);
  expect(old.am.END()).toBe(0);
  expect(snapshot(folder)).toEqual(before);
  expect(newAm().BEGIN(old.path)).toBe(ErrorCode.Locked);
  successor.close();
});

test.each([true, false])(
  'a renamed file that has had another writer is not written over (still open: %s)',
  (isOpen) => {
    const old = start();
    awaitTick();
    const next = new Session(platform, renamed(old.path, `${old.path}.old`));
    next.open();
    next.create('other', Structure.Hashed);
    if (!isOpen) next.close();
    expect(old.am.END()).toBe(Routine.END * 1000 + ErrorCode.FileMoved);
    expect(old.am.lastFailure().cause).toMatch(/has had another writer, so its old log stays/);
    expect(fs.existsSync(`${old.path}-wal`)).toBe(true);
    if (isOpen) next.close();
    expect(factsAt(next.path)).toEqual(next.committed);
  },
);

test('while nothing in the directory changes, a commit looks at no other name', () => {
  const looks: string[] = [];
  const status = (path: string) => looks.push(path) && pathStatus(path);
  const session = start({}, newPath(), { ...platform, status } as Platform);
  looks.length = 0;
  session.put('r', ROW);
  expect(looks).toEqual([`${dirname(session.path)}/`]);
  session.close();
});

test('a hard link, a new mode or time, and a copy are no mishaps', () => {
  const session = start();
  fs.linkSync(session.path, `${session.path}.link`);
  fs.chmodSync(session.path, 0o600);
  fs.utimesSync(session.path, 1, 1);
  fs.copyFileSync(session.path, `${session.path}.copy`);
  session.put('r', ROW);
  session.close();
  expect(factsAt(session.path)).toEqual(session.committed);
});

test('where a path cannot be looked at, commits go on until the file is deleted', () => {
  const status = (): never => {
    throw Object.assign(new Error('too many open files'), { code: 'EMFILE' });
  };
  const session = start({}, newPath(), { ...platform, status });
  fs.rmSync(session.path);
  expect(() => session.put('r', ROW)).toThrow(/4236: /);
  session.close();
});
