import { Compare, DomainType, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { ok, openMemory, SMALLEST_CACHE, STRUCTURES, statsOf } from '../support/instances.js';
import { Random, range } from '../support/random.js';
import { note, type Specification, Table } from '../support/table.js';

const shuffledNotes = (count: number) => new Random(1).shuffled(range(count)).map((id) => note(id));
const NUMBERS: Specification = [
  { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
  { name: 'small', type: DomainType.Integer, length: 1 },
];

describe.each(STRUCTURES)('a relation that is $name', ({ structure }) => {
  test('COPYIN adds its tuples to those that are there, and COPYOUT gives what GETNEXT does', () => {
    const table = Table.create(openMemory(), structure);
    const rows = shuffledNotes(3000);
    for (const part of [rows.slice(0, 5), [], rows.slice(5, 2000), rows.slice(2000)]) table.load(part);
    expect(rows.map((row) => table.get(table.find(row)))).toEqual(rows);
    expect(table.rows()).toEqual(table.candidates().map(({ row }) => row));
    expect(table.info().tupleCount).toBe(3000);
  });

  test.each([0, 1])('COPYIN at depth %i stores all or nothing, and gives the index of the refused tuple', (depth) => {
    const am = openMemory({ cacheBytes: SMALLEST_CACHE });
    const table = Table.create(am, structure);
    if (depth > 0) ok(am, am.TXBEGIN());
    table.insert(note(9999));
    const rows = shuffledNotes(5000);
    const { pages } = statsOf(am);
    const refusal = (status: number): number[] => [status, am.lastFailure().index];
    expect(refusal(table.tryLoad(rows.with(4321, note(9999))))).toEqual([13101, 4321]);
    expect(refusal(table.tryLoad(rows.with(4000, rows[17])))).toEqual([13101, 4000]);
    const batch = table.codec.encodeBatch(rows);
    expect(refusal(am.COPYIN(table.rid, batch, 5001))).toEqual([13200, 5000]);
    batch[table.codec.encodeBatch(rows.slice(0, 2500)).length + table.codec.tupleLength] = 0xff;
    expect(refusal(am.COPYIN(table.rid, batch, 5000))).toEqual([13217, 2500]);
    expect(am.COPYIN(table.rid, batch, -1)).toBe(13201);
    expect([table.rows(), statsOf(am).pages]).toEqual([[note(9999)], pages]);
  });

  test('a batch that is cut short is told how long it must be to hold the refused tuple', () => {
    const { am, rid, codec } = Table.create(openMemory(), structure);
    const batch = codec.encodeBatch([note(1, 'first'), note(2, 'second')]);
    for (const [length, needed] of [
      [11, 12],
      [17, 36],
      [24, 36],
      [41, 42],
    ])
      expect([am.COPYIN(rid, batch.subarray(0, length), 2), am.lastFailure().neededBytes]).toEqual([13200, needed]);
    expect(am.COPYIN(rid, batch.subarray(0, 42), 2)).toBe(0);
  });

  test('a batch of fixed tuples is an array of them, with no padding', () => {
    const table = Table.create(openMemory(), structure, NUMBERS);
    const batch = Uint8Array.of(1, 0, 0, 0, 10, 2, 0, 0, 0, 20, 3, 0, 0, 0, 30);
    ok(table.am, table.am.COPYIN(table.rid, batch, 3));
    const { first, last, code } = table.setScan();
    const target = new Uint8Array(14).fill(99);
    expect(table.am.COPYOUT(table.rid, first, last, code, target, table.out)).toBe(0);
    expect([...table.out]).toEqual([2, last, code]);
    expect([...target]).toEqual([...batch.subarray(0, 10), 99, 99, 99, 99]);
  });

  test('COPYOUT stops at the last TID, or at the end if that is 0, and pads with zeros', () => {
    const table = Table.create(openMemory(), structure);
    const { am, rid, out, codec } = table;
    table.load(shuffledNotes(50));
    const all = table.candidates();
    const { code } = table.setScan();
    const target = new Uint8Array(4096).fill(0xff);
    expect([am.COPYOUT(rid, all[10].tid, all[19].tid, code, target, out), ...out]).toEqual([0, 10, 0, code]);
    const expected = codec.encodeBatch(all.slice(10, 20).map(({ row }) => row));
    expect(target.subarray(0, expected.length)).toEqual(expected);
    expect([am.COPYOUT(rid, all[10].tid, 0, code, target, out), ...out]).toEqual([0, 40, 0, code]);
    expect(am.COPYOUT(rid, all[10].tid, 1, code, target, out)).toBe(19002);
    expect([am.COPYOUT(rid, all[0].tid, 0, code, target.subarray(0, 23), out), am.lastFailure().neededBytes]).toEqual([
      19200, 24,
    ]);
  });

  test('COPYOUT of one relation is COPYIN for another', () => {
    const table = Table.create(openMemory(), structure);
    const { am, out } = table;
    table.load(range(400).map((id) => note(id, 'x'.repeat(id * 23))));
    const copy = Table.create(am, Structure.Indexed, table.domains, 'copy');
    const batch = new Uint8Array(20_000);
    for (let { first: tid, last, code } = table.setScan(Compare.All); tid !== 0; tid = out[1]) {
      ok(am, am.COPYOUT(table.rid, tid, last, code, batch, out));
      ok(am, am.COPYIN(copy.rid, batch, out[0]));
    }
    expect(copy.rows()).toEqual(table.rows());
  });
});

test('a bulk load fills the leaves of a tree, whatever the order of its batch', () => {
  const rows = new Random(1).shuffled(range(40_000)).map((id) => ({ id, small: 0 }));
  const [loaded, inserted] = [true, false].map((isBulk) => {
    const table = Table.create(openMemory(), Structure.Indexed, NUMBERS);
    const empty = statsOf(table.am).pages;
    if (isBulk) table.load(rows);
    else table.insertAll(rows);
    return statsOf(table.am).pages - empty;
  });
  // A leaf entry takes 12 bytes; a stored tuple its 5, a length and a 4-byte slot.
  const leastPages = (rows.length * (12 + 10)) / 4096;
  expect(loaded).toBeLessThan(leastPages * 1.06);
  expect(inserted).toBeGreaterThan(leastPages * 1.1);
});
