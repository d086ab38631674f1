// Groups and hash joins on the keys that have ways of their own: few, short, dense, and seldom matched.

import { Aggregate, JoinKind, Operator, Structure, type Value } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { BUILDS, openMemory } from '../../support/instances.js';
import { list, OpenQuery, storedScan, type Words } from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { Table } from '../../support/table.js';
import { INTEGER, REAL, rowsOf, TEXT } from '../operators/subject.js';

const COUNT = 4001;
const ROOMY = 1 << 26;
const MOST = 2n ** 63n - 1n;
const random = new Random(1);
const lines = (rows: Value[][]): string[] => rows.map((row) => row.map((value) => `${value}:${value === null}`).join());

/** Its first domain numbers the rows. A domain is nullable if it has a null. */
function store(am: ReturnType<typeof openMemory>, name: string, rows: Value[][], types: number[]): Words {
  const domains = types.map((type, index) => ({
    name: `d${index}`,
    type,
    nullable: rows.some((row) => row[index] === null),
  }));
  const table = Table.create(am, Structure.Indexed, [{ name: 'id', type: INTEGER, key: -1 }, ...domains], name);
  table.load(rows.map((row, id) => ({ id, ...Object.fromEntries(row.map((value, index) => [`d${index}`, value])) })));
  return storedScan(table.rid, range(types.length, 2));
}

function compensatedSum(values: number[]): number {
  let [sum, lost] = [0, 0];
  for (const value of values) {
    const next = sum + value;
    lost += Math.abs(sum) >= Math.abs(value) ? sum - next + value : value - next + sum;
    sum = next;
  }
  return sum + lost;
}

const INTEGER_KEYS: Record<string, (row: number) => Value> = {
  rising: (row) => row >> 1,
  falling: (row) => -3 * row,
  'spreading both ways': (row) => (row % 2 === 0 ? row : -row),
  scattered: () => random.below(9000),
  'dense, then far': (row) => (row < 3000 ? row : row * 2 ** 33),
  'far, then dense': (row) => (row === 0 ? 5000 : row),
  'at the top': () => MOST - BigInt(random.below(50)),
  'at both ends': () => random.pick([MOST, MOST - 1n, -MOST, -MOST - 1n]),
  'with nulls': () => random.pick([null, 0, 1, random.below(500)]),
};
const flag = (): Value => random.pick([null, '', '\0', 'a']);
const KEYS: Record<string, (row: number) => Value[]> = {
  ...Object.fromEntries(Object.entries(INTEGER_KEYS).map(([name, key]) => [name, (row: number) => [key(row)]])),
  none: () => [],
  'one text': () => [random.pick([null, '', 'abcdefg', 'abcdeff', 'abcdef'])],
  'two flags': () => [flag(), flag()],
  'four parts': () => [flag(), random.pick([null, 0, 32767]), flag(), random.below(2)],
  'a text that grows': (row) => [row < 3000 ? 'abc' : random.pick(['abc', 'abcd', 'abce']), 'x'],
  'a number that grows': (row) => ['a', row < 3000 ? 0 : random.pick([0, null, 2 ** 31, 2 ** 32])],
  'groups that come late': (row) => [`${random.below(1 + (row > 2100 ? row >> 3 : row >> 8))}`],
};

describe.each(BUILDS)('in the %s module, groups have exact counts and sums for keys that are', (build) => {
  test.each(Object.entries(KEYS))('%s', (_name, keyOf) => {
    const am = openMemory({}, build);
    const uneven = (): number => (random.fraction() - 0.5) * 10 ** random.below(20);
    const rows = range(COUNT).map((row) => [
      ...keyOf(row),
      uneven(),
      random.chance(0.2) ? null : uneven(),
      uneven(),
      random.chance(0.2) ? null : random.between(-1000, 1000),
    ]);
    const width = rows[0].length - 4;
    const keyTypes = range(width).map((at) => (rows.some((row) => typeof row[at] === 'string') ? TEXT : INTEGER));
    const scan = store(am, 'rows', rows, [...keyTypes, REAL, REAL, REAL, INTEGER]);
    const groups = new Map<string, Value[][]>();
    for (const row of rows) {
      const [key] = lines([row.slice(0, width)]);
      (groups.get(key) ?? groups.set(key, []).get(key))?.push(row);
    }
    const expected = [...groups.values()].map((group) => {
      const values = range(4, width).map((at) => group.flatMap((row) => row[at] ?? []) as number[]);
      const sums = values.map((each) => (each.length > 0 ? compensatedSum(each) : null));
      const average = sums[1] === null ? null : sums[1] / values[1].length;
      return [...group[0].slice(0, width), ...sums, average, group.length, values[3].length, Math.min(...values[0])];
    });
    const aggregates = [
      ...range(4, width).map((at) => [Aggregate.Sum, at]),
      [Aggregate.Average, width + 1],
      [Aggregate.CountRows],
      [Aggregate.Count, width + 3],
      [Aggregate.Minimum, width],
    ];
    for (const budget of [ROOMY, 20_000]) {
      const group = [Operator.Group, scan, list(range(width + 4)), budget, width, list(aggregates)];
      const types = [...keyTypes, REAL, REAL, REAL, INTEGER, REAL, INTEGER, INTEGER, REAL];
      expect(
        lines(rowsOf(am, group, types))
          .sort()
          .join('\n'),
      ).toBe(lines(expected).sort().join('\n'));
    }
  });
});

describe('a hash join', () => {
  function join(left: Value[], right: Value[], kind: JoinKind, matchesNulls = false, budget = ROOMY) {
    const am = openMemory();
    const [leftScan, rightScan] = [left, right].map((keys, side) =>
      store(
        am,
        `side${side}`,
        keys.map((key) => [key]),
        [INTEGER],
      ),
    );
    const operator = [Operator.HashJoin, leftScan, rightScan, [1, 0, 1, 0], budget, 1, Number(matchesNulls), kind, 0];
    const { rows, profile } = new OpenQuery(
      am,
      operator,
      kind <= JoinKind.Left ? [INTEGER, INTEGER] : [INTEGER],
    ).finish();
    const counts = new Map<Value, number>();
    for (const key of right) if (key !== null || matchesNulls) counts.set(key, (counts.get(key) ?? 0) + 1);
    const expected = left.flatMap((key): Value[][] => {
      const count = counts.get(key) ?? 0;
      if (kind >= JoinKind.Semi) return count > 0 === (kind === JoinKind.Semi) ? [[key]] : [];
      return count === 0 && kind === JoinKind.Left ? [[key, null]] : range(count).map(() => [key, key]);
    });
    expect(lines(rows).sort().join('\n')).toBe(lines(expected).sort().join('\n'));
    return { scanned: profile[0].rows };
  }

  test.each(Object.entries(INTEGER_KEYS))('finds keys that are %s', (_name, keyOf) => {
    const left = range(COUNT).map(keyOf);
    const distinct = [...new Set(left)];
    for (const kind of [JoinKind.Inner, JoinKind.Left, JoinKind.Semi, JoinKind.Anti]) {
      const few = distinct.filter((_key, index) => index % 5 === 1);
      join(left, [...few, ...few.slice(0, 3)], kind);
    }
    join(left, distinct, JoinKind.Inner, false, 20_000);
    for (const matchesNulls of [false, true]) join(left, [null, ...distinct.slice(0, 1)], JoinKind.Semi, matchesNulls);
  });

  test.each([1, 1_000_003])('keeps its scan from giving rows that cannot match, with keys %d apart', (step) => {
    const left = range(10_000).map((row) => ((row * 37) % 1000) * step);
    const right = range(10).map((index) => index * 100 * step);
    expect(join(left, right, JoinKind.Inner).scanned).toBeLessThan(1500);
    expect(join(left, left.slice(0, 900), JoinKind.Inner).scanned).toBe(left.length);
  });

  test('stops doing so when most rows come to match', () => {
    const left = range(20_000).map((row) => (row < 2000 ? row : Number(row % 10 === 0)));
    const { scanned } = join(left, [0], JoinKind.Semi);
    expect(scanned).toBeGreaterThan(18_000);
    expect(scanned).toBeLessThan(19_500);
  });
});
