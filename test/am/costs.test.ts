// What calls cost, in pages, which does not depend on the machine.

import { Compare, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { costOf, ok, openFile, openMemory, SMALLEST_CACHE, STRUCTURES, statsOf } from '../support/instances.js';
import { Random, range } from '../support/random.js';
import { NOTES, note, Table } from '../support/table.js';

const wide = (id: number) => note(id, 'x'.repeat(200));

/** Looks up all of a relation of over 100 pages, before and after scans of one several times the pool. */
function readsAfterScans(structure: number): number {
  const { am, reopen } = openFile({ cacheBytes: 200 * 4096 });
  const [hot, cold] = ['hot', 'cold'].map((name) => Table.create(am, structure, NOTES, name));
  hot.load(range(2000).map(wide));
  cold.load(range(3000).map((id) => note(id, 'x'.repeat(1000))));
  reopen();
  const ids = new Random(1).shuffled(range(2000));
  const lookUp = (): number => costOf(am, 'pagesRead', () => ids.map((id) => hot.get(hot.find({ id }))));
  expect(lookUp()).toBeGreaterThan(100);
  lookUp();
  expect(costOf(am, 'pagesRead', () => [cold.candidates(), cold.rows()])).toBeGreaterThan(1500);
  return lookUp();
}

describe.each(STRUCTURES)('a relation that is $name', ({ structure }) => {
  test('is never scanned to insert, find, get, replace or delete', () => {
    const am = openMemory();
    const table = Table.create(am, structure);
    table.load(range(30_000).map((id) => wide(2 * id)));
    expect(statsOf(am).pages).toBeGreaterThan(1500);
    const random = new Random(1);
    ok(am, am.TXBEGIN());
    const worst = (work: (id: number) => unknown): number =>
      Math.max(
        ...range(200).map((index) => costOf(am, 'pagesVisited', () => work(300 * index + 2 * random.below(100)))),
      );
    expect(worst((id) => table.get(table.find({ id })))).toBeLessThan(20);
    expect(worst((id) => table.tryFind({ id: id + 1 }))).toBeLessThan(20);
    expect(worst((id) => table.tryInsert(wide(id)))).toBeLessThan(20);
    expect(worst((id) => table.setScan(Compare.Equal, -1, { id }))).toBeLessThan(20);
    expect(worst((id) => table.setScan(Compare.Greater, -1, { id }))).toBeLessThan(20);
    expect(worst((id) => table.insert(wide(id + 1)))).toBeLessThan(60);
    expect(worst((id) => table.replace(table.find({ id }), note(id, 'y'.repeat(900))))).toBeLessThan(120);
    expect(worst((id) => table.delete(table.find({ id })))).toBeLessThan(120);
  });

  test('grows with no long pause', () => {
    const am = openMemory();
    const table = Table.create(am, structure);
    ok(am, am.TXBEGIN());
    const costs = new Random(1)
      .shuffled(range(12_000))
      .map((id) => costOf(am, 'pagesVisited', () => table.insert(note(id))));
    // An unordered relation makes its hash table, once, from its first few tuples.
    expect(Math.max(...costs.slice(0, 100))).toBeLessThan(250);
    expect(Math.max(...costs.slice(100))).toBeLessThan(40);
  });

  test('keeps within the pool, in transactions and in calls many times its size', () => {
    const am = openMemory({ cacheBytes: 4 * SMALLEST_CACHE });
    const table = Table.create(am, structure);
    let most = 0;
    const watch = (): void => {
      most = Math.max(most, statsOf(am).cachedPages);
    };
    for (const round of range(6)) {
      ok(am, am.TXBEGIN());
      table.load(range(1500).map((id) => wide(id * 6 + round)));
      watch();
      table.insert(note(-1 - round, 'x'.repeat(1_000_000)));
      watch();
      table.rows();
      watch();
    }
    expect(statsOf(am).pages).toBeGreaterThan(30 * 64);
    expect(most).toBe(64);
  });

  // The pool protects a page only if it is used after 16 more have been loaded, however often it is used before.
  test('leaves the pages in use in the pool when it is scanned, but for the last 16 that were loaded', () => {
    expect(readsAfterScans(structure)).toBeLessThanOrEqual(16);
  });

  test('reuses its pages: deleting and reloading the same rows does not grow the database', () => {
    const am = openMemory();
    const table = Table.create(am, structure);
    const rows = new Random(1).shuffled(range(2000)).map(wide);
    const sizes = range(6).map(() => {
      for (const tid of table.insertAll(rows)) table.delete(tid);
      return statsOf(am).pages;
    });
    expect(sizes[5]).toBeLessThanOrEqual(sizes[0] + 2);
  });
});

test('a range of an indexed relation reads only its own pages', () => {
  const { am, reopen } = openFile();
  const table = Table.create(am, Structure.Indexed);
  table.load(new Random(1).shuffled(range(20_000)).map(wide));
  reopen();
  const read = () => expect(table.rows(table.setScan(Compare.GreaterOrEqual, -1, { id: 19_900 }))).toHaveLength(100);
  expect(costOf(am, 'pagesRead', read)).toBeLessThan(30);
});
