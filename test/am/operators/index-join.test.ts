import { JoinKind, Operation, Operator, type Value } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { openFile, openMemory, SMALLEST_CACHE } from '../../support/instances.js';
import {
  column,
  condition,
  integer,
  keyRange,
  list,
  OpenQuery,
  rangeScan,
  reader,
  storedScan,
  wide,
} from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { createItems, INTEGER, type Item, rowsOf, skewedItems, TEXT } from './subject.js';

const KINDS = Object.entries({ inner: JoinKind.Inner, left: JoinKind.Left, semi: JoinKind.Semi, anti: JoinKind.Anti });
const items = skewedItems(5000);
const bins = new Map<number | null, Item[]>();
for (const item of items)
  if (item.bin !== null) (bins.get(item.bin) ?? bins.set(item.bin, []).get(item.bin))?.push(item);
const probe = (id: number, bin: number | null): Item => ({ id, bin, size: null, name: `probe ${id}` });
const isMultiple = (value: ReturnType<typeof column>, of: number) => [
  Operation.Equal,
  [Operation.Remainder, value, integer(of)],
  integer(0),
];

describe.each(KINDS)('an index join that is %s', (_, kind) => {
  const givesPairs = kind <= JoinKind.Left;

  test.each([undefined, SMALLEST_CACHE])(
    'gives what nested loops do, in their order, with a cache of %s',
    (cacheBytes) => {
      const { am } = openFile({ cacheBytes });
      const random = new Random(kind);
      const probes = range(2500).map((id) =>
        probe(id, id % 600 === 5 ? 7 : id % 50 === 0 ? null : 30 + random.below(900)),
      );
      for (const id of range(40, 1300)) probes[id].bin = 1 + ((id >> 2) % 6);
      const left = createItems(am, probes, 'probes');
      const right = createItems(am, items);
      const tids = items.map(({ id }) => right.find({ id }));
      for (const variant of range(32)) {
        const [isCovered, readerTests, joinTests, descending] = range(4).map((bit) => ((variant >> bit) & 1) === 1);
        const most = variant < 16 ? Infinity : [0, 1, 3, 9, 1030][variant % 5];
        // A covered reader's first column is the TID.
        const firstOf = ({ id }: Item): number => (isCovered ? tids[id] : id);
        const expected = probes.flatMap(({ id, bin, name }): Value[][] => {
          const entries = bins.get(bin) ?? [];
          const matches = (descending ? [...entries].reverse() : entries)
            .slice(0, most)
            .filter(
              (item) => (!readerTests || firstOf(item) % 3 === 0) && (!joinTests || (id + firstOf(item)) % 41 === 0),
            );
          if (!givesPairs) return matches.length > 0 === (kind === JoinKind.Semi) ? [[id, name]] : [];
          if (matches.length === 0 && kind === JoinKind.Left) return [[id, name, null, null]];
          return matches.map((item) => [id, name, firstOf(item), isCovered ? item.bin : item.name]);
        });
        const join = [
          most === Infinity ? Operator.IndexJoin : Operator.TopIndexJoin,
          variant % 3 === 0 ? rangeScan(left.rid, [1, 2, 4], [keyRange('')]) : storedScan(left.rid, [1, 2, 4]),
          reader(right.rid, isCovered ? [0, 2] : [1, 4], readerTests ? isMultiple(column(0), 3) : undefined),
          keyRange('bin', { equal: [column(1)], descending }),
          [list([0, 2]), kind],
          condition(joinTests ? isMultiple([Operation.Add, column(0), column(2)], 41) : undefined),
          most === Infinity ? [] : [wide(most), 0],
        ];
        const types = [INTEGER, TEXT, ...(givesPairs ? [INTEGER, isCovered ? INTEGER : TEXT] : [])];
        expect(JSON.stringify(rowsOf(am, join, types)), `variant ${variant}`).toBe(JSON.stringify(expected));
      }
    },
  );

  test('does not count the tuples that were inserted since it began', () => {
    const am = openMemory();
    const left = createItems(am, [probe(1, 5), probe(2, 6)], 'probes');
    const right = createItems(am, [probe(10, 5)]);
    const lookUp = [reader(right.rid, [1]), keyRange('bin', { equal: [column(1)], descending: true })];
    const join = [Operator.TopIndexJoin, storedScan(left.rid, [1, 2]), lookUp, list([0]), kind, 0, wide(1), 0];
    const query = new OpenQuery(am, join, givesPairs ? [INTEGER, INTEGER] : [INTEGER]);
    right.load([probe(11, 5), probe(12, 6)]);
    expect(query.finish().rows).toEqual(
      [
        [[1, 10]],
        [
          [1, 10],
          [2, null],
        ],
        [[1]],
        [[2]],
      ][kind],
    );
  });
});

test.each([false, true])('a top index join can take the ties of its last entry, descending: %s', (descending) => {
  const am = openMemory();
  const probes = range(60).map((id) => probe(id, id < 12 ? id : 15 * id));
  const [left, right] = [createItems(am, probes, 'probes'), createItems(am, items)];
  const sorted = [...bins].sort(([a], [b]) => Number(a) - Number(b)).flatMap(([, entries]) => entries);
  for (const most of [0, 1, 2, 16, 50]) {
    const expected = probes.flatMap(({ id, bin }) => {
      const within = sorted.filter((item) => Number(item.bin) < Number(bin) === descending);
      const entries = descending ? within.reverse() : within;
      return entries
        .filter((item, at) => at < most || item.bin === entries[most - 1]?.bin)
        .map((item) => [id, item.id]);
    });
    const bounded = keyRange('bin', descending ? { below: column(1), descending } : { from: column(1) });
    const join = [
      [Operator.TopIndexJoin, storedScan(left.rid, [1, 2]), reader(right.rid, [1]), bounded],
      [list([0]), JoinKind.Inner, 0, wide(most), 1],
    ];
    expect(JSON.stringify(rowsOf(am, join, [INTEGER, INTEGER])), `most ${most}`).toBe(JSON.stringify(expected));
  }
});

describe('for a few rows, an index join', () => {
  /** Each of the 20 bins has 100 tuples, and no page has two of one bin. */
  function pagesOf(kind: JoinKind, test?: ReturnType<typeof column>): number {
    const am = openMemory();
    const left = createItems(
      am,
      range(20).map((id) => probe(id, id)),
      'probes',
    );
    const right = createItems(
      am,
      range(2000).map((id) => ({ ...probe(id, id % 20), name: 'x'.repeat(900) })),
    );
    const lookUp = [reader(right.rid, [1], test), keyRange('bin', { equal: [column(0)] })];
    const join = [Operator.IndexJoin, storedScan(left.rid, [1]), lookUp, list([0]), kind, 0];
    const { rows, profile } = new OpenQuery(
      am,
      [Operator.Limit, join, wide(0), wide(20), list([0])],
      [INTEGER],
    ).finish();
    expect(rows).toHaveLength(20);
    return profile[1].pages;
  }

  test('fetches about as many as its left input has', () => {
    expect(pagesOf(JoinKind.Inner)).toBeLessThan(30);
  });

  test('leaves a row of a semi-join soon after its first match', () => {
    expect(pagesOf(JoinKind.Semi, [Operation.GreaterOrEqual, column(0), integer(20)])).toBeLessThan(100);
  });
});
