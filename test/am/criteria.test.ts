// The four forms of search criterion: key = value, key RELATION value, domain RELATION value, domain RELATION domain.

import { Compare, DomainType, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { checkCriterion } from '../support/criteria.js';
import { openMemory, STRUCTURES } from '../support/instances.js';
import { COMPARISONS, compareValues, satisfies } from '../support/order.js';
import { Random, range } from '../support/random.js';
import { NOTES, note, type Row, type Specification, Table } from '../support/table.js';

/** The key's order is not that of the DIDs. */
const SHIPMENTS: Specification = [
  { name: 'part', type: DomainType.Integer, length: 2, key: 2 },
  { name: 'supplier', type: DomainType.Text, key: 1 },
  { name: 'ordered', type: DomainType.Real },
  { name: 'sent', type: DomainType.Real, nullable: true },
];

function shipments(structure: number) {
  const random = new Random(1);
  const rows = ['S1', 'S10', 'S2', 'S4'].flatMap((supplier) =>
    range(40).map(
      (index): Row => ({
        part: 2 * index - 10,
        supplier,
        ordered: random.below(5),
        sent: random.chance(0.2) ? null : random.below(5),
      }),
    ),
  );
  const table = Table.create(openMemory(), structure, SHIPMENTS);
  const shuffled = random.shuffled(rows);
  return { table, all: table.insertAll(shuffled).map((tid, index) => ({ tid, row: shuffled[index] })) };
}

describe.each(STRUCTURES)('SETSCAN on a relation that is $name', ({ structure }) => {
  const isIndexed = structure === Structure.Indexed;

  test('key = value gives the one tuple that FINDTID does, or none', () => {
    const { table, all } = shipments(structure);
    for (const { tid, row } of all) {
      const key = { supplier: row.supplier, part: row.part };
      expect([table.find(key), table.setScan(Compare.Equal, -1, key)]).toMatchObject([tid, { first: tid, last: tid }]);
    }
    expect(table.setScan(Compare.Equal, -1, { supplier: 'S1', part: 1 })).toMatchObject({ first: 0, last: 0 });
  });

  test.each(COMPARISONS)('comparison %i of the key, its first domain or any other with a value', (compare) => {
    const { table, all } = shipments(structure);
    let offered = 0;
    for (const supplier of ['', 'S1', 'S2', 'S3', 'S4', 'T']) {
      for (const part of [-11, -10, 31, 68, 69])
        offered += checkCriterion(table, isIndexed, all, compare, -1, { supplier, part }).length;
      for (const did of [1, 2, 3, 4])
        checkCriterion(table, isIndexed, all, compare, did, { supplier, part: 30, ordered: 2, sent: 3 });
    }
    expect(offered).toBeGreaterThan(0);
  });

  test.each(COMPARISONS)('comparison %i of two domains offers every match, whatever the value', (compare) => {
    const { table, all } = shipments(structure);
    for (const [did1, did2] of [
      [3, 4],
      [1, 3],
      [4, 1],
    ]) {
      const [left, right] = [table.domains[did1 - 1], table.domains[did2 - 1]];
      const isMatch = ({ row }: { row: Row }): boolean =>
        satisfies(compare, compareValues(left, row[left.name], row[right.name]));
      for (const value of [null, { part: 0 }]) {
        const matches = table.candidates(table.setScan(compare, did1, value, did2)).filter(isMatch);
        expect(matches.sort((a, b) => a.tid - b.tid)).toEqual(all.filter(isMatch).sort((a, b) => a.tid - b.tid));
      }
    }
    expect(table.candidates(table.setScan(compare, 2, null, 2))).toHaveLength(all.length);
  });

  test('"all" ignores the DIDs and the value, and its last tuple has no next', () => {
    const { table, all } = shipments(structure);
    const scan = table.setScan();
    expect(table.am.SETSCAN(table.rid, 7, 99, Number.NaN, new Uint8Array(1), table.out)).toBe(0);
    expect([...table.out]).toEqual([scan.first, scan.last, scan.code]);
    expect(new Set(table.candidates(scan).map(({ tid }) => tid))).toEqual(new Set(all.map(({ tid }) => tid)));
    expect(table.getNext(scan.last, scan.code).next).toBe(0);
  });

  test('there is no candidate in an empty or emptied relation, nor for a key of NaN', () => {
    const table = Table.create(openMemory(), structure, [{ name: 'x', type: DomainType.Real, key: -1 }]);
    const ends = (x: number, compares: number[]): Set<number> =>
      new Set(compares.map((compare) => table.setScan(compare, -1, { x })).flatMap(({ first, last }) => [first, last]));
    expect(ends(1, range(7, 1))).toEqual(new Set([0]));
    const tids = table.insertAll(range(1000).map((x) => ({ x })));
    expect(ends(Number.NaN, range(5, 1))).toEqual(new Set([0]));
    for (const tid of tids) table.delete(tid);
    expect(ends(1, range(7, 1))).toEqual(new Set([0]));
  });

  test('refuses a wrong DID1 (8100), comparison (8101), DID2 (8102) or value, and writes nothing', () => {
    const { am, rid } = Table.create(openMemory(), structure);
    const value = new Uint8Array(8);
    const out = Float64Array.of(-1, -1, -1);
    for (const did of [0, 3, -2, 1.5]) expect(am.SETSCAN(rid, 1, did, 0, value, out)).toBe(8100);
    for (const compare of [0, 8, -1, 1.5]) expect(am.SETSCAN(rid, compare, 1, 0, value, out)).toBe(8101);
    for (const did of [3, -1, 1.5]) expect(am.SETSCAN(rid, 1, 1, did, value, out)).toBe(8102);
    expect(am.SETSCAN(rid, 1, 1, 0, value.subarray(0, 3), out)).toBe(8200);
    expect(am.SETSCAN(rid, 1, 1, 0, null, out)).toBe(8200);
    expect(am.SETSCAN(rid, 1, 2, 0, Uint8Array.of(8, 0, 0, 0, 1, 0, 0, 0), out)).toBe(8200);
    expect([...out]).toEqual([-1, -1, -1]);
  });

  test("GETNEXT and COPYOUT refuse an invented traversal code, or another relation's: error 100", () => {
    const table = Table.create(openMemory(), structure);
    const { am, rid, out } = table;
    const tid = table.insert(note(1));
    const { code } = table.setScan();
    const foreign = Table.create(am, structure, NOTES, 'other').setScan().code;
    const tuple = new Uint8Array(64);
    for (const wrong of [0, 1, 2, -1, 12345, code + 1, code + 0.5, code + 2 ** 32, foreign, Number.NaN])
      expect([am.GETNEXT(rid, tid, wrong, tuple, out), am.COPYOUT(rid, tid, 0, wrong, tuple, out)]).toEqual([
        9100, 19100,
      ]);
  });
});
