// Unions of ranges, and the reads that keys cover.

import { DomainType, ErrorCode, Operation, RuleFlag, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { openFile, openMemory, SMALLEST_CACHE } from '../../support/instances.js';
import {
  assemble,
  column,
  integer,
  keyRange,
  OpenQuery,
  rangeScan,
  unionScan,
  type Words,
} from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { addDirectory } from '../../support/rules.js';
import { AWKWARD_ROWS, EVERY_TYPE } from '../../support/samples.js';
import { Table } from '../../support/table.js';
import { createItems, INTEGER, REAL, rowsOf, skewedItems, TEXT } from './subject.js';

describe('a union', () => {
  const items = skewedItems(5000);

  test('gives the tuples of each range in turn, each once', () => {
    const am = openMemory();
    const table = createItems(am, items);
    addDirectory(table, 'both', { dids: [2, 1] });
    const random = new Random(1);
    for (let trial = 0; trial < 30; trial++) {
      const parts = range(random.between(1, 6)).map(() => {
        const name = random.pick(['', 'both', 'both', 'bin']);
        const from = random.below(name ? 20 : 5000);
        const below = from + random.pick([0, 1, 3, 700]);
        const descending = random.chance(0.5);
        const keyOf = (index: number): number => (name ? (items[index].bin ?? -1) : index);
        const ids = range(5000)
          .filter((id) => keyOf(id) >= from && keyOf(id) < below)
          .sort((left, right) => keyOf(left) - keyOf(right));
        const words = keyRange(name, { from: integer(from), below: integer(below), descending });
        return { words, ids: descending ? ids.reverse() : ids };
      });
      const isOdd = [Operation.Remainder, column(0), integer(2)];
      const scan = unionScan(
        table.rid,
        [1],
        parts.map(({ words }) => words),
        trial % 2 ? isOdd : undefined,
      );
      const expected = [...new Set(parts.flatMap(({ ids }) => ids))].filter((id) => trial % 2 === 0 || id % 2 === 1);
      expect(rowsOf(am, scan, [INTEGER]).flat()).toEqual(expected);
    }
  });

  test('needs a range', () => {
    const am = openMemory();
    const program = assemble(0, unionScan(createItems(am, []).rid, [], []), 0);
    expect(am.OPENQUERY(program, new Float64Array(1)) % 1000).toBe(ErrorCode.InvalidQuery);
  });
});

test.each([
  ['covered', (rid: number) => rangeScan(rid, [0], [keyRange('bin')])],
  ['fetched', (rid: number) => rangeScan(rid, [1], [keyRange('bin')])],
  ['in a union', (rid: number) => unionScan(rid, [1], [keyRange('bin', { below: integer(30) }), keyRange('bin')])],
])('a tuple that moves ahead is not given again: %s', (_, scanOf) => {
  const am = openMemory();
  const items = range(100).map((id) => ({ id, bin: id, size: null, name: null }));
  const table = createItems(am, items);
  const query = new OpenQuery(am, scanOf(table.rid), [INTEGER]);
  const first = query.fetch(9 * 40);
  for (const id of range(40)) table.replace(table.find({ id }), { ...items[id], bin: 1000 });
  table.insert({ ...items[99], id: 100 });
  const given = [...first, ...query.finish().rows].flat();
  expect([first.length, given.length, new Set(given).size]).toEqual([40, 100, 100]);
});

describe('a read of the parts of a key', () => {
  const domains = EVERY_TYPE.slice(1).map(({ name, type }, index) => ({ name, type, did: index + 2 }));
  const typeOf = (type: number) => (type === DomainType.Chars ? TEXT : type);
  const PADDING = { name: 'padding', type: TEXT };
  const padding = 'x'.repeat(900);

  /** The last DID of the relation is in no key, so that with it the tuples are fetched. */
  function compare(table: Table, dids: number[], path: Words, isCovered: boolean): void {
    const types = dids.map((did) => (did === 0 ? INTEGER : typeOf(table.domains[did - 1].type)));
    const read = new OpenQuery(table.am, rangeScan(table.rid, dids, [path]), types).finish();
    const all = rangeScan(table.rid, [...dids, table.domains.length], [path]);
    const fetched = new OpenQuery(table.am, all, [...types, TEXT]).finish();
    expect(read.rows.length).toBeGreaterThan(0);
    expect(read.rows).toEqual(fetched.rows.map((row) => row.slice(0, -1)));
    expect(read.profile[0].pages < fetched.profile[0].pages).toBe(isCovered);
  }

  test.each(domains)(
    'of a directory gives what the tuples hold, and fetches them only for a real: $name',
    ({ did, type }) => {
      const table = Table.create(openMemory(), Structure.Hashed, [...EVERY_TYPE, PADDING]);
      table.load(range(200).map((id) => ({ ...AWKWARD_ROWS[id % 24], id: (id - 100) * 1_000_003, padding })));
      addDirectory(table, 'plain', { dids: [did, 1] });
      const keys = [[Operation.Add, column(0), integer(1)], column(1), column(0)];
      addDirectory(table, 'counted', { dids: [1, did], keys, where: column(0), sums: [column(0)] }, RuleFlag.Counted);
      compare(table, [1, did, 0, did], keyRange('plain'), type !== REAL);
      compare(table, [1], keyRange('plain', { descending: true }), true);
      compare(table, [did, 1], keyRange('counted'), type !== REAL);
    },
  );

  test.each(domains)('of a primary key does the same: $name', ({ name, type, did }) => {
    const rows = AWKWARD_ROWS.filter((row) => row[name] !== null && row[name] !== '' && !Number.isNaN(row[name]));
    const am = openMemory();
    for (const key of [1, 2]) {
      const part = { ...EVERY_TYPE[did - 1], nullable: false, key };
      const table = Table.create(
        am,
        Structure.Indexed,
        [{ ...EVERY_TYPE[0], key: 3 - key }, part, PADDING],
        `at ${key}`,
      );
      table.load(range(100).map((id) => ({ id: id - 50, [name]: rows[id % rows.length][name], padding })));
      compare(table, [2, 0, 1], keyRange(''), type !== REAL);
      compare(table, [1], keyRange('', { descending: true }), true);
    }
  });

  test('fetches the tuples if the keys are hashed or computed, unless it wants only TIDs', () => {
    const table = createItems(
      openMemory(),
      range(100).map((id) => ({ id, bin: 1, size: 0, name: padding })),
    );
    addDirectory(table, 'hashed', { dids: [2] }, RuleFlag.Hashed);
    addDirectory(table, 'computed', { dids: [2], keys: [[Operation.Add, column(0), integer(0)]] });
    for (const name of ['hashed', 'computed']) {
      compare(table, [2], keyRange(name, { equal: [integer(1)] }), false);
      compare(table, [0], keyRange(name, { equal: [integer(1)] }), true);
    }
  });

  test('takes long keys whole, with the smallest cache', () => {
    const { am } = openFile({ cacheBytes: SMALLEST_CACHE });
    const names = range(1500, 1000).map((id) => `${'\0\x01é'.repeat(200)}${id}`);
    const table = createItems(
      am,
      names.map((name, id) => ({ id, bin: 0, size: 0, name })),
    );
    addDirectory(table, 'name', { dids: [4] });
    expect(rowsOf(am, rangeScan(table.rid, [4], [keyRange('name')]), [TEXT]).flat()).toEqual(names);
  });
});
