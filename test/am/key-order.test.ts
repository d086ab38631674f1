import { DomainType, Structure, type Value } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { checkCriterion } from '../support/criteria.js';
import { BUILDS, openMemory, STRUCTURES } from '../support/instances.js';
import { COMPARISONS, compareRows, isSameRow, keyDomains } from '../support/order.js';
import { Random, range } from '../support/random.js';
import { type Row, type Specification, Table } from '../support/table.js';

/** Every sequence of up to `length` of the letters. */
function words<Letter>(letters: Letter[], length: number): Letter[][] {
  if (length === 0) return [[]];
  return [[], ...letters.flatMap((letter) => words(letters, length - 1).map((rest) => [letter, ...rest]))];
}

const signed = (magnitudes: number[]): number[] => [-0, ...magnitudes, ...magnitudes.map((value) => -value)];
const integers = (bits: number): number[] => [0, 1, -1, 2, 100, -100, 2 ** (bits - 1) - 1, -(2 ** (bits - 1))];

const TYPES: { label: string; type: number; length?: number; values: Value[] }[] = [
  { label: 'int8', type: DomainType.Integer, length: 1, values: integers(8) },
  { label: 'int16', type: DomainType.Integer, length: 2, values: [...integers(16), 255, 256, -256] },
  { label: 'int32', type: DomainType.Integer, length: 4, values: [...integers(32), 65_535, 65_536, 0x20202020] },
  {
    label: 'int64',
    type: DomainType.Integer,
    values: [0n, -1n, 1n, 2n ** 32n, -(2n ** 32n), 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)],
  },
  {
    label: 'real4',
    type: DomainType.Real,
    length: 4,
    values: signed([2 ** -149, 1, 1 + 2 ** -23, 2 ** 127, Infinity]),
  },
  {
    label: 'real8',
    type: DomainType.Real,
    values: signed([Number.MIN_VALUE, 0.1, 1, 1 + Number.EPSILON, Number.MAX_VALUE, Infinity]),
  },
  { label: 'boolean', type: DomainType.Boolean, values: [true, false] },
  {
    label: 'timestamp',
    type: DomainType.Timestamp,
    values: signed([1, 2 ** 32, 1.7e12, 8.64e15]).map((time) => new Date(time)),
  },
  {
    label: 'chars',
    type: DomainType.Chars,
    length: 4,
    values: ['a', 'a\0', 'a\x01', 'a!', ' a', 'aaaa', 'é', '😀', '\0'],
  },
  {
    label: 'text',
    type: DomainType.Text,
    values: words(['\0', '\x01', ' ', '\uffff', '😀'], 2).map((word) => word.join('')),
  },
  { label: 'bytes', type: DomainType.Bytes, values: words([0, 1, 2, 255], 2).map((word) => Uint8Array.from(word)) },
];

/** Every probe is tried with every comparison, on each of `dids`. */
function checkOrder(table: Table, rows: Row[], probes: Row[], dids: number[]): void {
  const isIndexed = table.info().structure === Structure.Indexed;
  const shuffled = new Random(1).shuffled(rows);
  const half = shuffled.length >> 1;
  table.load(shuffled.slice(0, half));
  table.insertAll(shuffled.slice(half));
  const all = rows.map((row) => ({ tid: table.find(row), row }));
  expect(all.filter(({ tid, row }) => !isSameRow(table.get(tid), row))).toEqual([]);
  if (!isIndexed) return;
  const key = keyDomains(table.domains);
  const sorted = all.toSorted((left, right) => compareRows(key, left.row, right.row));
  expect(table.candidates().map(({ tid }) => tid)).toEqual(sorted.map(({ tid }) => tid));
  for (const probe of probes)
    for (const did of dids) for (const compare of COMPARISONS) checkCriterion(table, true, all, compare, did, probe);
}

describe.each(TYPES)('keys of $label', ({ type, length, values }) => {
  test('are told apart and ordered by value, alone', () => {
    const rows = values.map((a) => ({ a }));
    const am = openMemory();
    for (const { name, structure } of STRUCTURES)
      checkOrder(Table.create(am, structure, [{ name: 'a', type, length, key: -1 }], name), rows, rows, [-1, 1]);
  });

  test('are told apart and ordered by value, before another domain, with some absent', () => {
    const tails = [[], [0], [1], [255, 255]].map((bytes) => Uint8Array.from(bytes));
    const rows = values.filter((_, index) => index % 4 !== 3).flatMap((a) => tails.map((b) => ({ a, b })));
    const probes = values.map((a, index) => ({ a, b: tails[index % tails.length] }));
    const specification: Specification = [
      { name: 'a', type, length, key: 1, nullable: true },
      { name: 'b', type: DomainType.Bytes, key: 2 },
    ];
    const am = openMemory();
    for (const { name, structure } of STRUCTURES)
      checkOrder(Table.create(am, structure, specification, name), rows, probes, [-1, 1]);
  });
});

describe.each(BUILDS)('long keys, on the %s module,', (build) => {
  test.each(STRUCTURES)('may differ only in their last byte or their length: $name', ({ structure }) => {
    const lengths = [3, 4, 5, 239, 240, 241, 319, 320, 321, 899, 900, 901, 2000, 3999, 4000];
    const rows = lengths.flatMap((length) =>
      ['\0', '\x01', 'j', 'k', 'l'].map((last) => ({ a: 'k'.repeat(length - 1) + last })),
    );
    const probes = [...rows.filter((_, index) => index % 7 === 0), ...[4001, 9000].map((n) => ({ a: 'k'.repeat(n) }))];
    const table = Table.create(openMemory({}, build), structure, [{ name: 'a', type: DomainType.Text, key: -1 }]);
    checkOrder(table, rows, probes, [-1]);
    expect(table.tryFind({ a: 'k'.repeat(4001) })).toBe(14101);
  });

  test('may share a long first domain, and differ by trailing zeros', () => {
    const rows = [0, 1, 500, 1900].flatMap((zeros) =>
      range(30).map((count) => ({ a: new Uint8Array(zeros), b: new Uint8Array(count * 6) })),
    );
    const probes = [0, 2, 500, 1900, 2000, 5000].map((zeros) => ({ a: new Uint8Array(zeros), b: new Uint8Array(12) }));
    const table = Table.create(openMemory({}, build), Structure.Indexed, [
      { name: 'a', type: DomainType.Bytes, key: 1 },
      { name: 'b', type: DomainType.Bytes, key: 2 },
    ]);
    checkOrder(table, rows, probes, [-1, 1]);
  });
});
