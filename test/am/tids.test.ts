import { describe, expect, test } from 'vitest';
import { ok, openFile, openMemory, STRUCTURES } from '../support/instances.js';
import { Random, range } from '../support/random.js';
import { NOTES, note, Table } from '../support/table.js';

describe.each(STRUCTURES)('TIDs of a relation that is $name', ({ structure }) => {
  test('are positive safe integers that stay put while the relation grows, tuples grow and others go', () => {
    const table = Table.create(openMemory(), structure);
    const ids = new Random(1).shuffled(range(4000));
    const tids = table.insertAll(ids.map((id) => note(id)));
    expect(tids.every((tid) => Number.isSafeInteger(tid) && tid > 0)).toBe(true);
    const kept = range(400).map((index) => index * 10);
    const grown = (index: number) => note(ids[index], 'x'.repeat(index * 3));
    for (const index of kept) table.replace(tids[index], grown(index));
    for (const [index, tid] of tids.entries()) if (index % 10 !== 0) table.delete(tid);
    expect(kept.map((index) => table.find({ id: ids[index] }))).toEqual(kept.map((index) => tids[index]));
    expect(kept.map((index) => table.get(tids[index]))).toEqual(kept.map(grown));
  });

  test('are not given again after a delete, even to the same key in an emptied relation', () => {
    const table = Table.create(openMemory(), structure);
    const all: number[] = [];
    for (const count of [1, 1, 600, 600, 1]) {
      const tids = table.insertAll(range(count).map((id) => note(id)));
      expect(new Set(all.map((tid) => table.tryGet(tid)))).toEqual(new Set(all.length > 0 ? [7003] : []));
      for (const tid of tids) table.delete(tid);
      all.push(...tids);
    }
    expect(new Set(all).size).toBe(all.length);
  });

  test.each([1, 2])('are not given again after a rollback at depth %i, with or without definitions in it', (depth) => {
    const am = openMemory();
    const table = Table.create(am, structure);
    for (let level = 1; level < depth; level++) ok(am, am.TXBEGIN());
    const undone = [false, true].flatMap((defines) => {
      ok(am, am.TXBEGIN());
      if (defines) Table.create(am, structure, NOTES, 'passing');
      const tids = table.insertAll(range(300).map((id) => note(id)));
      ok(am, am.TXROLLBACK());
      return tids;
    });
    const kept = table.insertAll(range(700).map((id) => note(id)));
    expect(new Set([...undone, ...kept]).size).toBe(1300);
    expect(new Set(undone.map((tid) => table.tryGet(tid)))).toEqual(new Set([7003]));
  });

  test.each(STRUCTURES)('survive RESTRUCTURE to $name', (target) => {
    const am = openMemory();
    const table = Table.create(am, structure);
    const rows = new Random(2).shuffled(range(1000)).map((id) => note(id));
    const tids = table.insertAll(rows);
    expect(am.RESTRUCTURE(table.rid, target.structure)).toBe(0);
    expect(table.info().structure).toBe(target.structure);
    expect(rows.map((row) => table.find(row))).toEqual(tids);
  });

  test.each([false, true])('from before COMPACT name no tuple after it (reopened first: %s)', (reopens) => {
    const { am, reopen } = openFile();
    const table = Table.create(am, structure);
    const rows = new Random(3).shuffled(range(500)).map((id) => note(id));
    table.insertAll(rows);
    if (reopens) reopen();
    const tids = rows.map((row) => table.find(row));
    table.delete(tids[0]);
    expect(am.COMPACT()).toBe(0);
    expect(new Set(tids.map((tid) => table.tryGet(tid)))).toEqual(new Set([7003]));
    expect(rows.slice(1).map((row) => table.get(table.find(row)))).toEqual(rows.slice(1));
  });
});
