import { describe, expect, test } from 'vitest';
import { assertSound, ok, openFile, openMemory, SMALLEST_CACHE, STRUCTURES, statsOf } from '../support/instances.js';
import { Random, range } from '../support/random.js';
import { NOTES, note, Table } from '../support/table.js';

test('there is nothing to commit or roll back outside a transaction, and no COMPACT inside one', () => {
  const am = openMemory();
  expect([am.TXCOMMIT(), am.TXROLLBACK()]).toEqual([17214, 18214]);
  expect([am.TXBEGIN(), am.TXBEGIN(), statsOf(am).transactionDepth, am.COMPACT()]).toEqual([0, 0, 2, 22215]);
  expect([am.TXCOMMIT(), am.TXROLLBACK(), am.TXROLLBACK()]).toEqual([0, 0, 18214]);
});

describe.each(STRUCTURES)('transactions on a relation that is $name', ({ structure }) => {
  test('of three nested levels, one stands only if it and all around it commit', () => {
    const am = openMemory();
    for (const outcomes of range(8)) {
      const table = Table.create(am, structure, NOTES, `outcomes ${outcomes}`);
      for (const level of [0, 1, 2]) {
        ok(am, am.TXBEGIN());
        table.insert(note(level));
      }
      const commits = (level: number): boolean => (outcomes & (1 << level)) !== 0;
      for (const level of [2, 1, 0]) ok(am, commits(level) ? am.TXCOMMIT() : am.TXROLLBACK());
      const standing = [0, 1, 2].filter((level) => range(level + 1).every(commits));
      expect(table.rows()).toEqual(standing.map((level) => note(level)));
    }
  });

  test('a call that fails leaves its transaction open, with all that came before', () => {
    const am = openMemory();
    ok(am, am.TXBEGIN());
    const table = Table.create(am, structure);
    const tid = table.insert(note(1));
    expect([table.tryInsert(note(1)), table.tryLoad([note(0), note(1)]), am.DESTROY(999)]).toEqual([4101, 13101, 3001]);
    expect([am.TXCOMMIT(), table.candidates()]).toEqual([0, [{ tid, row: note(1) }]]);
  });

  test.each([1, 2])(
    'a rollback at depth %i restores tuples and TIDs, though it changed many times the pool',
    (depth) => {
      const { am, reopen } = openFile({ cacheBytes: SMALLEST_CACHE });
      const table = Table.create(am, structure);
      if (depth > 1) ok(am, am.TXBEGIN());
      table.insertAll(new Random(1).shuffled(range(1500)).map((id) => note(id, 'a'.repeat(200))));
      const before = table.candidates();
      ok(am, am.TXBEGIN());
      for (const [index, { tid, row }] of before.entries()) {
        if (index % 2 === 0) table.delete(tid);
        else table.replace(tid, { ...row, note: 'b'.repeat(index * 4) });
      }
      table.load(range(1500, 5000).map((id) => note(id)));
      expect(am.TXROLLBACK()).toBe(0);
      expect(table.candidates()).toEqual(before);
      if (depth > 1) ok(am, am.TXCOMMIT());
      reopen();
      expect(table.rows()).toEqual(before.map(({ row }) => row));
    },
  );

  test.each([1, 2])('a rollback at depth %i undoes CREATE, DESTROY and RESTRUCTURE', (depth) => {
    const am = openMemory({ cacheBytes: SMALLEST_CACHE });
    if (depth > 1) ok(am, am.TXBEGIN());
    const [destroyed, restructured] = ['a', 'b'].map((name) => Table.create(am, structure, NOTES, name));
    for (const table of [destroyed, restructured]) table.load(range(2000).map((id) => note(-id)));
    const state = () => [destroyed, restructured].map((table) => [table.info(), table.candidates()]);
    const before = state();
    ok(am, am.TXBEGIN());
    ok(am, am.DESTROY(destroyed.rid));
    ok(am, am.RESTRUCTURE(restructured.rid, (structure % 3) + 1));
    const created = ['a', 'c'].map((name) => Table.create(am, structure, NOTES, name));
    for (const table of created) table.load(range(2000).map((id) => note(id)));
    assertSound(am);
    expect(am.TXROLLBACK()).toBe(0);
    expect(state()).toEqual(before);
    expect([am.FINDRID('a', destroyed.out), destroyed.out[0]]).toEqual([0, destroyed.rid]);
    expect(Table.create(am, structure, NOTES, 'c').rows()).toEqual([]);
    expect(created.map((table) => table.tryInsert(note(1)))).toEqual([4001, 4001]);
  });
});
