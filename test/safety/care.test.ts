// What BACKUP, COMPACT and RESTRUCTURE do, and that files stay in bounds. Crashes in them are among the workloads.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ErrorCode, type OpenOptions, Routine, Structure } from 'relam/am';
import { describe, expect, onTestFinished, test } from 'vitest';
import { platform } from '../../host/platform/node/index.js';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, costOf, newAm, ok, STRUCTURES, statsOf } from '../support/instances.js';
import { type Facts, readFacts, readRows } from './harness/facts.js';
import { Random } from './harness/random.js';
import { codec } from './harness/rows.js';
import { Session, TINY_CACHE } from './harness/session.js';
import { changeRows, randomRows } from './harness/steps.js';

const MIB = 2 ** 20;

/** A real file with one relation, `r`. */
function start(structure: Structure, options: OpenOptions = {}): Session {
  const session = new Session(platform, join(temporaryDirectory(), 'db'));
  session.start({ durability: 'relaxed', ...options });
  onTestFinished(() => void session.am.END());
  session.create('r', structure);
  return session;
}

function factsIn(path: string): Facts {
  const am = newAm();
  ok(am, am.BEGIN(path));
  assertSound(am);
  const facts = readFacts(am);
  ok(am, am.END());
  return facts;
}

function closedSize(session: Session): number {
  session.close();
  const { size } = statSync(session.path);
  session.open();
  return size;
}

function deleteKeys(session: Session, keys: string[]): void {
  session.transaction(() => {
    for (const key of keys) session.delete('r', key);
  });
}

describe('BACKUP', () => {
  test('copies what is committed, into one file, while a transaction that has spilled goes on', () => {
    const [session, random] = [start(Structure.Indexed, TINY_CACHE), new Random(1)];
    const copy = join(temporaryDirectory(), 'copy');
    session.copyIn('r', randomRows(random, 200, 900));
    changeRows(session, random, 'r', 5);
    const committed = session.committed;
    session.transaction(() => {
      changeRows(session, random, 'r', 100);
      session.backup(copy);
      changeRows(session, random, 'r', 5);
    });
    expect(readdirSync(dirname(copy))).toEqual(['copy']);
    expect(factsIn(copy)).toEqual(committed);
    expect(readFacts(session.am)).toEqual(session.committed);
  });

  test('copies a database that is open for reading, and never overwrites a file', () => {
    const session = start(Structure.Hashed);
    const copy = join(temporaryDirectory(), 'copy');
    changeRows(session, new Random(2), 'r', 20);
    session.close();
    session.open({ readOnly: true });
    session.backup(copy);
    const bytes = readFileSync(copy);
    for (const path of [copy, session.path])
      expect(session.am.BACKUP(path)).toBe(Routine.BACKUP * 1000 + ErrorCode.FileExists);
    expect(readFileSync(copy).equals(bytes)).toBe(true);
    expect(factsIn(copy)).toEqual(session.committed);
  });

  test('saves a database that is in memory', () => {
    const session = new Session(platform, ':memory:');
    const copy = join(temporaryDirectory(), 'copy');
    session.open();
    session.create('r', Structure.Unordered);
    changeRows(session, new Random(3), 'r', 50);
    session.backup(copy);
    expect(factsIn(copy)).toEqual(session.committed);
  });
});

describe('COMPACT', () => {
  test.each(STRUCTURES)('shrinks the file at once, and keeps RIDs and the order of scans: $name', ({ structure }) => {
    const [session, random] = [start(structure, TINY_CACHE), new Random(4)];
    session.copyIn('r', [...randomRows(random, 3000, 200), ...randomRows(random, 20, 20_000)]);
    deleteKeys(session, random.shuffled(session.keysOf('r')).slice(600));
    const rid = session.ridOf('r');
    const [sizeBefore, rows] = [closedSize(session), readRows(session.am, rid)];
    session.compact();
    expect(statSync(session.path).size).toBeLessThan(sizeBefore / 2);
    expect(statsOf(session.am).freePages).toBe(0);
    expect(readRows(session.am, rid)).toEqual(rows);
    assertSound(session.am);
  });

  test('returns tuples to key order, so that a scan reads each page once', () => {
    const [session, random] = [start(Structure.Indexed, TINY_CACHE), new Random(5)];
    session.transaction(() => {
      for (const row of randomRows(random, 2000, 200)) session.put('r', row);
    });
    const rid = session.ridOf('r');
    const pagesReadByScan = () => costOf(session.am, 'pagesRead', () => readRows(session.am, rid));
    expect(pagesReadByScan()).toBeGreaterThan(5 * statsOf(session.am).pages);
    session.compact();
    expect(pagesReadByScan()).toBeLessThanOrEqual(statsOf(session.am).pages);
  });

  test('is refused inside a transaction', () => {
    const session = start(Structure.Indexed);
    session.transaction(() => expect(session.am.COMPACT()).toBe(Routine.COMPACT * 1000 + ErrorCode.InTransaction));
  });
});

describe.each(STRUCTURES)('a relation that is $name', ({ structure }) => {
  test.each(STRUCTURES)('keeps its rows through RESTRUCTURE to $name, which can be rolled back', (target) => {
    const [session, random] = [start(structure, TINY_CACHE), new Random(6)];
    session.copyIn('r', [...randomRows(random, 1000, 20), ...randomRows(random, 3, 9000, 2000)]);
    session.transaction(() => session.restructure('r', target.structure), 'rollback');
    expect(readFacts(session.am)).toEqual(session.committed);
    session.restructure('r', target.structure);
    session.close();
    expect(factsIn(session.path)).toEqual(session.committed);
  });

  test('does not grow the file when the same rows are deleted and reloaded ten times', () => {
    const [session, random] = [start(structure), new Random(7)];
    const rows = [...randomRows(random, 2000, 60), ...randomRows(random, 10, 20_000, 1500)];
    session.copyIn('r', rows);
    const firstSize = closedSize(session);
    for (let round = 0; round < 10; round++) {
      deleteKeys(session, random.shuffled(session.keysOf('r')));
      session.copyIn('r', rows);
      expect(closedSize(session)).toBeLessThanOrEqual(firstSize);
    }
  });
});

describe.each(['full', 'relaxed'] as const)('with %s durability, the log', (durability) => {
  test('stays under 5 MiB while many times that is committed', () => {
    const session = start(Structure.Indexed, { durability });
    const value = new Random(8).text(60_000);
    let largest = 0;
    for (let round = 0; round < 400; round++) {
      session.put('r', { key: 'k', value: value.slice(round) });
      largest = Math.max(largest, statSync(`${session.path}-wal`).size);
    }
    expect(statsOf(session.am).pagesWritten * 4096).toBeGreaterThan(20 * MIB);
    expect(largest).toBeLessThan(5 * MIB);
  });

  test('is cut back to 8 MiB after one commit that is larger', () => {
    const session = start(Structure.Indexed, { durability });
    const { am } = session;
    session.put('r', { key: 'k', value: 'a'.repeat(12 * MIB) });
    const rid = session.ridOf('r');
    session.delete('r', 'k');
    const tuple = codec.encode({ key: 'k', value: 'b'.repeat(12 * MIB) });
    ok(am, am.INSERT(rid, tuple, new Float64Array(1)));
    expect(statSync(`${session.path}-wal`).size).toBe(8 * MIB);
  });
});

test('a run of small commits seldom lengthens the log, which would slow its syncs', () => {
  const session = start(Structure.Indexed, { durability: 'full' });
  const sizes = new Set<number>();
  for (let index = 0; index < 200; index++) {
    session.copyIn('r', [{ key: `key ${index}`, value: 'v' }]);
    sizes.add(statSync(`${session.path}-wal`).size);
  }
  expect(sizes.size).toBeLessThan(40);
  expect(Math.max(...sizes)).toBeLessThan(4 * MIB);
});
