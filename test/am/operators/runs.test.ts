// The operators that work on runs of equal keys.

import { Aggregate, ErrorCode, Operator, type Value } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { openMemory } from '../../support/instances.js';
import { assemble, keyRange, list, OpenQuery, rangeScan, storedScan, wide } from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { createItems, INTEGER, ITEM_DIDS, ITEM_TYPES, type Item, REAL, rowsOf, TEXT, valuesOf } from './subject.js';

const random = new Random(1);
/** Runs of every length from one row to several batches, after more than a batch of rows that all differ. */
const items: Item[] = [
  ...range(2100).map(() => 1),
  ...range(60).map((run) => (run % 20 === 3 ? 2100 : random.between(1, 40))),
]
  .flatMap((length, run) => {
    const size = random.pick([null, Number.NaN, 0, 1.5]);
    const name = run < 2100 ? `single ${run}` : random.pick([null, '', 'a', 'b'.repeat(50)]);
    return range(length).map(() => ({
      bin: random.pick([null, 1, 2, 30]),
      size: size === 0 ? random.pick([0, -0]) : size,
      name,
    }));
  })
  .map((item, id) => ({ id, ...item }));
const FIELDS = ['id', 'bin', 'size', 'name'] as const;
const isSame = (left: Item, right: Item, keys: number[]): boolean =>
  keys.every((key) => [left[FIELDS[key]]].includes(right[FIELDS[key]]));
const KEYS = [[[2]], [[3]], [[3, 2]], [[1, 2]], [[0]]];

describe('Ties', () => {
  test.each([...KEYS, [[]]])('on %j gives the first rows and those that tie with the last', (keys) => {
    const am = openMemory();
    const scan = storedScan(createItems(am, items).rid, ITEM_DIDS);
    for (const count of [0, 1, 1024, 2110, 2300, 3072, items.length, 2 ** 40]) {
      let end = Math.min(count, items.length);
      while (end > 0 && end < items.length && isSame(items[count - 1], items[end], keys)) end++;
      const { rows, profile } = new OpenQuery(am, [Operator.Ties, scan, list(keys), wide(count)], ITEM_TYPES).finish();
      expect(rows.map(String).join()).toBe(items.slice(0, end).map(valuesOf).join());
      expect(profile[0].rows).toBeLessThanOrEqual(count === 0 ? 0 : end + 1024);
    }
  });
});

describe('SortedGroup', () => {
  function runsOf(keys: number[]): Item[][] {
    const runs: Item[][] = [];
    for (const item of items) {
      if (runs.length === 0 || !isSame(runs[runs.length - 1][0], item, keys)) runs.push([]);
      runs[runs.length - 1].push(item);
    }
    return runs;
  }
  const keysOf = ([first]: Item[], keys: number[]): Value[] => keys.map((key) => first[FIELDS[key]]);

  test.each(KEYS)('on %j gives each run, with or without aggregates', (keys) => {
    const am = openMemory();
    const { rid } = createItems(am, items);
    const [bin, name] = [keys.length, keys.length + 1];
    const aggregates = [
      Aggregate.CountRows,
      [Aggregate.Count, bin],
      [Aggregate.Sum, bin],
      [Aggregate.Average, bin],
      [Aggregate.Minimum, name],
      [Aggregate.Maximum, name],
    ];
    const summaryOf = (run: Item[]): Value[] => {
      const bins = run.flatMap((item) => item.bin ?? []);
      const sum = bins.length > 0 ? bins.reduce((left, right) => left + right) : null;
      const names = run.flatMap((item) => item.name ?? []).sort();
      return [run.length, bins.length, sum, sum && sum / bins.length, names[0] ?? null, names.at(-1) ?? null];
    };
    const types = keys.map((key) => ITEM_TYPES[key]);
    for (const scan of [storedScan(rid, ITEM_DIDS), rangeScan(rid, ITEM_DIDS, [keyRange('')])]) {
      const head = [Operator.SortedGroup, scan, list([...keys, 1, 3]), keys.length];
      expect(rowsOf(am, [head, 0], types)).toEqual(runsOf(keys).map((run) => keysOf(run, keys)));
      expect(rowsOf(am, [head, list(aggregates)], [...types, INTEGER, INTEGER, INTEGER, REAL, TEXT, TEXT])).toEqual(
        runsOf(keys).map((run) => [...keysOf(run, keys), ...summaryOf(run)]),
      );
    }
  });

  test('gives its first groups before it has read the rest, and none of nothing', () => {
    const am = openMemory();
    const counts = (rid: number) => [
      Operator.SortedGroup,
      storedScan(rid, [4]),
      list([0]),
      1,
      list([Aggregate.CountRows]),
    ];
    const first = [Operator.Limit, counts(createItems(am, items).rid), wide(0), wide(3), list([1])];
    expect(new OpenQuery(am, first, [INTEGER]).finish().profile[0].rows).toBe(1024);
    expect(rowsOf(am, counts(createItems(am, [], 'none').rid), [TEXT, INTEGER])).toEqual([]);
  });

  test('needs a key', () => {
    const am = openMemory();
    const group = [Operator.SortedGroup, storedScan(createItems(am, []).rid, [1]), list([0]), 0, 0];
    expect(am.OPENQUERY(assemble(0, group, 0), new Float64Array(1)) % 1000).toBe(ErrorCode.InvalidQuery);
    expect(am.lastFailure().cause).toMatch(/has no keys/);
  });
});

test.each([1, 2, 3])('the first rows of a sort on column %i are those of the whole sort', (key) => {
  const am = openMemory();
  const sizes = [null, Number.NaN, 0, -0, -Infinity, Infinity, -2.5, 1e300];
  const names = [null, '', '\0', 'a', 'a\0', 'é', 'longer than eight', 'longer than 8'];
  const mixed = range(3000).map((id) => ({
    id,
    bin: random.chance(0.002) ? null : id - random.below(2000),
    size: random.chance(0.01) ? random.pick(sizes) : random.below(500) - 250,
    name: random.chance(0.01) ? random.pick(names) : `bin num${random.below(900)}`,
  }));
  const scan = rangeScan(createItems(am, mixed).rid, ITEM_DIDS, [keyRange('')]);
  for (const descending of [0, 1]) {
    const idsOf = (limit: number) =>
      rowsOf(
        am,
        [Operator.Sort, scan, list([key, 1]), descending, 0, 1 << 24, wide(limit), list([0])],
        [INTEGER],
      ).flat();
    const whole = idsOf(-1);
    for (const limit of [1, 2, 5, 20, 333, 1024, 1025]) expect(idsOf(limit)).toEqual(whole.slice(0, limit));
  }
});

test('Sort gives batches that grow', () => {
  const am = openMemory();
  const sort = [Operator.Sort, storedScan(createItems(am, items).rid, [1]), list([0]), 1, 1 << 24, wide(-1), list([0])];
  const sortedFor = (count: number): number =>
    new OpenQuery(am, [Operator.Limit, sort, wide(0), wide(count), list([0])], [INTEGER]).finish().profile[1].rows;
  expect([20, 33, 161, 673, 1697].map(sortedFor)).toEqual([32, 160, 672, 1696, 2720]);
});
