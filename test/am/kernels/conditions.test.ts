// Conditions on batches that are large enough to be sieved, and to be taken two rows at a time, in both modules.

import { ErrorCode, Operation, Operator, Structure, type Value, ValueType } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { BUILDS, type Build, openMemory } from '../../support/instances.js';
import { bytes, column, integer, list, real, storedScan, text, type Words, wide } from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { note, Table } from '../../support/table.js';
import { INTEGER, REAL, rowsOf, TEXT } from '../operators/subject.js';

const { Equal, Less, Greater, LessOrEqual, GreaterOrEqual, NotEqual, And, Or } = Operation;
const [LEAST, MOST] = [-(2n ** 63n), 2n ** 63n - 1n];
const INTEGERS = [LEAST, LEAST + 1n, -129n, -1n, 0n, 1n, 127n, 2n ** 32n, MOST - 1n, MOST];
const REALS = [Number.NaN, -Infinity, -1.5, -5e-324, -0, 0, 5e-324, 1.5, Number.MAX_VALUE, Infinity];
const TEXTS = ['', 'a', 'a\0', 'abcdefg', 'abcdefgh', 'abcdefgi', 'abcdefghi', 'abcdefghj', 'x'.repeat(200)];

const random = new Random(1);
const orNull = (value: Value): Value => (random.chance(0.1) ? null : value);
const letters = (length: number): string => Array.from({ length }, () => random.pick(['a', 'a', 'b'])).join('');
const ROWS = range(2501).map((id): Value[] => [
  id,
  random.pick([-128, -1, 0, 1, 127]),
  orNull(random.pick(INTEGERS)),
  random.pick(REALS),
  orNull(random.pick(REALS)),
  random.pick([-1.5, 0, 1.5]),
  orNull(random.pick(TEXTS)),
  letters(random.below(50)),
]);
const DOMAINS = [
  { type: INTEGER, length: 4, key: -1 },
  { type: INTEGER, length: 1 },
  { type: INTEGER, length: 8, nullable: true },
  { type: REAL },
  { type: REAL, nullable: true },
  { type: REAL, length: 4 },
  { type: TEXT, nullable: true },
  { type: TEXT },
].map((domain, index) => ({ name: `d${index}`, ...domain }));

type Test = { words: Words; passes(row: Value[]): boolean };

function idsOf(build: Build): (where: Words) => number[] {
  const am = openMemory({}, build);
  const table = Table.create(am, Structure.Indexed, DOMAINS);
  table.load(ROWS.map((row) => Object.fromEntries(row.map((value, index) => [`d${index}`, value]))));
  const dids = range(DOMAINS.length, 1);
  return (where) => {
    const scan = storedScan(table.rid, dids, where);
    return rowsOf(am, [Operator.Compute, scan, list([column(0)])], [INTEGER]).flat() as number[];
  };
}

function expectAll(build: Build, tests: Test[]): void {
  const find = idsOf(build);
  for (const { words, passes } of tests)
    expect(find(words).join(), `${words}`).toBe(ROWS.flatMap((row) => (passes(row) ? row[0] : [])).join());
}

function holds(operation: Operation, left: Value, right: Value): boolean {
  if (left === null || right === null) return false;
  const isEqual = left >= right && left <= right;
  if (operation === Equal || operation === NotEqual) return isEqual === (operation === Equal);
  const isBeyond = operation === Less || operation === LessOrEqual ? left < right : left > right;
  return isBeyond || (isEqual && (operation === LessOrEqual || operation === GreaterOrEqual));
}

const constant = (value: bigint | number | string): Words =>
  typeof value === 'bigint' ? integer(value) : typeof value === 'number' ? real(value) : text(value);
const COMPARISONS = [Equal, Less, Greater, LessOrEqual, GreaterOrEqual, NotEqual];
const BOUNDS = [INTEGERS, INTEGERS, REALS, REALS, REALS, TEXTS].flatMap((values, index) =>
  values.flatMap((value) =>
    COMPARISONS.map(
      (operation): Test => ({
        words: [operation, column(index + 1), constant(value)],
        passes: (row) => holds(operation, row[index + 1], value),
      }),
    ),
  ),
);

function joined(operation: Operation, left: Test, right: Test): Test {
  return {
    words: [operation, left.words, right.words],
    passes: (row) =>
      operation === And ? left.passes(row) && right.passes(row) : left.passes(row) || right.passes(row),
  };
}

describe.each(BUILDS)('in the %s module', (build) => {
  test('each comparison of a domain with a constant, or with another domain, finds its rows', () => {
    const pairs = COMPARISONS.flatMap((operation) =>
      [1, 3].map((index) => ({
        words: [operation, column(index), column(index + 1)],
        passes: (row: Value[]) => holds(operation, row[index], row[index + 1]),
      })),
    );
    expectAll(build, [...BOUNDS, ...pairs]);
  });

  test('conjunctions of any length find their rows', () => {
    const choices = new Random(2);
    const loose = BOUNDS.filter(({ passes }) => ROWS.filter(passes).length > ROWS.length * 0.7);
    const term = (): Test =>
      choices.chance(0.2) ? joined(Or, choices.pick(BOUNDS), choices.pick(loose)) : choices.pick(loose);
    const conjunction = (count: number): Test =>
      range(count).reduce((all) => joined(And, all, term()), choices.pick(choices.chance(0.5) ? BOUNDS : loose));
    expectAll(
      build,
      range(100).map((index) => conjunction(1 + (index % 20))),
    );
  });

  test('a part is found at every place in a text, and never past its end', () => {
    const methods = { includes: Operation.Contains, startsWith: Operation.StartsWith, endsWith: Operation.EndsWith };
    const parts = [0, 1, 2, 5, 7, 8, 9, 10, 16, 17, 33].map((length) =>
      String(ROWS.find((row) => String(row[7]).length >= length + 3)?.[7]).slice(3, 3 + length),
    );
    const tests = (Object.keys(methods) as (keyof typeof methods)[]).flatMap((method) =>
      parts.map((part) => ({
        words: [methods[method], column(7), text(part)],
        passes: (row: Value[]) => String(row[7])[method](part),
      })),
    );
    expectAll(build, tests);
  });

  test('a list of any length finds its members', () => {
    const choices = new Random(3);
    const among = (index: number, members: (bigint | string)[]): Test => ({
      words: [
        Operation.In,
        column(index),
        list(members.map((each) => (typeof each === 'string' ? bytes : wide)(each as never))),
      ],
      passes: (row) => members.some((member) => holds(Equal, row[index], member)),
    });
    const tests = [0, 1, 2, 3, 5, 8, 9, 10].flatMap((count) => [
      among(2, choices.shuffled(INTEGERS).slice(0, count)),
      among(2, range(count, -2).map(BigInt)),
      among(
        0,
        range(count * 40).map(() => BigInt(choices.below(3000))),
      ),
      among(6, choices.shuffled(TEXTS).slice(0, count)),
    ]);
    expectAll(build, tests);
  });

  test('a null constant passes nothing', () => {
    expect(idsOf(build)([Less, column(1), Operation.Constant, ValueType.Integer, 1])).toEqual([]);
  });

  test('a conjunct that can overflow, or that counts rows, sees them all', () => {
    const find = idsOf(build);
    const isLate = [GreaterOrEqual, column(0), integer(2000)];
    const overflowing = [Less, [Operation.Add, [Equal, column(0), integer(1500)], integer(MOST)], integer(9)];
    expect(() => find([And, isLate, overflowing])).toThrow(`${ErrorCode.Overflow}:`);
    expect(find([And, isLate, [Equal, Operation.RowNumber, integer(2100)]])).toEqual([2099]);
  });
});

test('a sieved scan gives the right TIDs and texts, among tuples that are long or deleted', () => {
  const am = openMemory();
  const table = Table.create(am, Structure.Indexed);
  const notes = range(3000).map((id) => note(id, 'n'.repeat(id % 100 === 0 ? 9000 : id % 150)));
  const stored = notes.map((row) => [table.insert(row), row.id, row.note] as [number, number, string]);
  const isDeleted = (id: number): boolean => id % 7 === 0 || (id > 1000 && id < 1300);
  for (const [tid, id] of stored) if (isDeleted(id)) table.delete(tid);
  const where = [And, [Greater, column(1), integer(50)], [NotEqual, column(2), text('n')]];
  const rows = rowsOf(am, storedScan(table.rid, [0, 1, 2], where), [INTEGER, INTEGER, TEXT]);
  expect(rows).toEqual(stored.filter(([, id, value]) => id > 50 && value !== 'n' && !isDeleted(id)));
});
