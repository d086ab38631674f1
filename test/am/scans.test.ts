import assert from 'node:assert/strict';
import { Compare, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { ok, openMemory, SMALLEST_CACHE, STRUCTURES } from '../support/instances.js';
import { Random, range } from '../support/random.js';
import { NOTES, note, Table } from '../support/table.js';

function filled(structure: number, count: number): Table {
  const table = Table.create(openMemory({ cacheBytes: SMALLEST_CACHE }), structure);
  table.insertAll(new Random(1).shuffled(range(count)).map((id) => note(2 * id)));
  return table;
}

describe.each(STRUCTURES)('scans of a relation that is $name', ({ structure }) => {
  test('many at once, among inserts, replaces and deletes, neither skip nor repeat a tuple', () => {
    const table = filled(structure, 900);
    const random = new Random(2);
    const live = new Map(table.candidates().map(({ tid, row }) => [tid, row]));
    const original = [...live.keys()];
    const tids = [...original];
    const { first, code } = table.setScan();
    const scans = range(12).map(() => ({ tid: first, code, seen: [] as number[] }));
    const change = (): void => {
      const tid = random.pick(tids);
      const present = live.get(tid);
      const row = note(Number(present?.id ?? 2 * random.below(900) + 1), 'x'.repeat(random.below(300)));
      if (!present) {
        if (table.tryInsert(row) !== 0) return;
        tids.push(table.out[0]);
        live.set(table.out[0], row);
      } else if (random.chance(0.7) || scans.some((scan) => scan.tid === tid)) {
        table.replace(tid, row);
        live.set(tid, row);
      } else {
        table.delete(tid);
        live.delete(tid);
      }
    };
    ok(table.am, table.am.TXBEGIN());
    for (let open = scans; open.length > 0; open = open.filter(({ tid }) => tid !== 0)) {
      const scan = random.pick(open);
      const step = table.getNext(scan.tid, scan.code);
      assert.deepEqual(step.row, live.get(scan.tid));
      scan.seen.push(scan.tid);
      Object.assign(scan, { tid: step.next, code: step.code });
      if (random.chance(0.3)) change();
    }
    const survivors = new Set(original.filter((tid) => live.has(tid)));
    expect(Math.min(survivors.size, original.length - survivors.size, tids.length - original.length)).toBeGreaterThan(
      99,
    );
    for (const { seen } of scans) {
      expect(new Set(seen).size).toBe(seen.length);
      expect(seen.filter((tid) => survivors.has(tid))).toEqual([...survivors]);
    }
  });

  test('may delete each tuple as it comes', () => {
    const table = filled(structure, 2000);
    let count = 0;
    for (let { first: tid, code } = table.setScan(); tid !== 0; count++) {
      const { next } = table.getNext(tid, code);
      table.delete(tid);
      tid = next;
    }
    expect([count, table.rows()]).toEqual([2000, []]);
  });

  test('give 9003 if the very tuple asked for was deleted, and pass over any other', () => {
    const table = filled(structure, 5);
    const tids = table.candidates().map(({ tid }) => tid);
    const { code } = table.setScan();
    expect(table.getNext(tids[0], code).next).toBe(tids[1]);
    table.delete(tids[1]);
    table.delete(tids[2]);
    expect(table.am.GETNEXT(table.rid, tids[1], code, new Uint8Array(64), table.out)).toBe(9003);
    expect(table.getNext(tids[0], code).next).toBe(tids[3]);
  });

  test('go on after a rollback has taken tuples away and put others back', () => {
    const table = filled(structure, 600);
    const { am } = table;
    const before = table.candidates();
    const { last, code } = table.setScan();
    ok(am, am.TXBEGIN());
    for (const { tid } of before.slice(101, 500)) table.delete(tid);
    table.load(range(600).map((id) => note(2 * id + 1)));
    table.getNext(before[99].tid, code);
    ok(am, am.TXROLLBACK());
    expect(table.candidates({ first: before[100].tid, last, code })).toEqual(before.slice(100));
  });

  test('of two relations do not disturb each other', () => {
    const left = filled(structure, 300);
    const right = Table.create(left.am, structure, NOTES, 'other');
    right.load(range(300).map((id) => note(-id)));
    const scans = [left, right].map((table) => ({ table, expected: table.candidates(), ...table.setScan() }));
    for (const index of range(300))
      for (const { table, expected, code } of scans)
        expect(table.getNext(expected[index].tid, code).next).toBe(expected[index + 1]?.tid ?? 0);
  });
});

test('the ordering of a range goes on past its last TID, and takes in a tuple inserted ahead', () => {
  const table = filled(Structure.Indexed, 100);
  const scan = table.setScan(Compare.LessOrEqual, -1, { id: 4 });
  table.insert(note(3));
  expect(table.candidates(scan).map(({ row }) => row.id)).toEqual([0, 2, 3, 4]);
  expect(table.getNext(scan.last, scan.code).next).toBe(table.find({ id: 6 }));
});
