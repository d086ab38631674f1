// The core keeps closed queries to run again. Nothing of one run may show in the next.

import { Aggregate, ErrorCode, JoinKind, Operation, Operator, Structure, ValueType } from 'relam/am';
import { expect, test } from 'vitest';
import { ok, openFile, openMemory } from '../../support/instances.js';
import {
  bytes,
  column,
  condition,
  keyRange,
  list,
  OpenQuery,
  rangeScan,
  reader,
  storedScan,
  unionScan,
  type Words,
  wide,
} from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { addDirectory } from '../../support/rules.js';
import { createItems, INTEGER, skewedItems, TEXT } from './subject.js';

const [BIN, NAME] = [0, 1].map((index) => [Operation.Parameter, index]);
const BOTH = list([0, 1]);
const given = (bin: number | null, name = ''): Words[] => [
  bin === null ? [ValueType.Integer, 1] : [ValueType.Integer, 0, wide(bin)],
  [ValueType.String, 0, bytes(name)],
];

/** Each gives two integers. */
function operatorsOn(rid: number): Words[] {
  const inBin = keyRange('bin', { equal: [BIN] });
  const near = rangeScan(rid, [1, 2], [keyRange('bin', { from: BIN })]);
  const named = storedScan(
    rid,
    [1, 2, 4],
    [Operation.And, [Operation.Less, column(1), BIN], [Operation.Less, column(2), NAME]],
  );
  return [
    rangeScan(rid, [1, 2], [keyRange('', { from: BIN }), keyRange('bin', { from: BIN }), inBin]),
    unionScan(rid, [0, 2], [inBin, keyRange('bin', { below: BIN })]),
    [Operator.Compute, named, list([Operation.RowNumber, column(0)])],
    [Operator.Group, named, BOTH, 1 << 20, 0, list([Aggregate.CountRows, [Aggregate.Sum, 0]])],
    [Operator.Group, near, list([1]), 0, 1, list([Aggregate.CountRows])],
    [Operator.SortedGroup, near, list([1]), 1, list([Aggregate.CountRows])],
    [Operator.Ties, [Operator.Sort, named, list([2]), 1, 20_000, wide(300), BOTH], list([1]), wide(9)],
    [Operator.HashJoin, named, near, list([0]), list([0]), 1 << 20, 1, 0, JoinKind.Inner, 0],
    [
      Operator.IndexJoin,
      near,
      reader(rid, [2]),
      keyRange('', { equal: [column(1)] }),
      BOTH,
      JoinKind.Semi,
      condition(column(2)),
    ],
    [Operator.Concatenate, [Operator.Limit, [Operator.Share, near], wide(3), wide(5), BOTH], Operator.Shared, 0],
    [Operator.Compute, [Operator.Tally, reader(rid, []), inBin, 0], list([column(0), BIN])],
  ];
}

test('a program that is run again, with other values and on other tuples, gives what a new one does', () => {
  const { am } = openFile();
  const items = skewedItems(2000);
  const table = createItems(am, items);
  const random = new Random(1);
  // No query with so many parameters is kept.
  const unused = range(30).map(() => given(0)[0]);
  for (let round = 0; round < 25; round++) {
    table.insert({ ...random.pick(items), id: 2000 + round });
    table.delete(table.find({ id: round }));
    for (const operator of operatorsOn(table.rid)) {
      const open = (parameters: Words[]) => new OpenQuery(am, operator, [INTEGER, INTEGER], parameters);
      const parameters = given(random.pick([null, 0, 7, 8, 12, 600]), `item ${'5'.repeat(random.below(9))}`);
      const abandoned = open(given(random.below(30), 'z'));
      abandoned.fetch(100);
      if (round % 3 > 0) abandoned.close();
      expect(JSON.stringify(open(parameters).finish())).toBe(JSON.stringify(open([...parameters, ...unused]).finish()));
      abandoned.close();
    }
  }
});

test('a program that is run again sees each change to a definition', () => {
  const am = openMemory();
  const table = createItems(am, skewedItems(1));
  const { rid } = table;
  const names = (directory: string) => () =>
    new OpenQuery(am, rangeScan(rid, [4], [keyRange(directory)]), [TEXT]).finish().rows.length;
  const fails = (run: () => unknown, error: ErrorCode): void => expect(run).toThrow(`status ${26_000 + error}`);
  expect(names('')()).toBe(1);
  ok(am, am.RESTRUCTURE(rid, Structure.Hashed));
  fails(names(''), ErrorCode.InvalidQuery);
  ok(am, am.TXBEGIN());
  addDirectory(table, 'name', { dids: [4] });
  expect(names('name')()).toBe(1);
  ok(am, am.TXROLLBACK());
  fails(names('name'), ErrorCode.InvalidQuery);
  expect(names('bin')()).toBe(1);
  ok(am, am.DROPRULE(rid, 'bin'));
  fails(names('bin'), ErrorCode.InvalidQuery);
  addDirectory(table, 'bin', { dids: [3] });
  expect(names('bin')()).toBe(1);
  ok(am, am.COMPACT());
  expect(names('bin')()).toBe(1);
  ok(am, am.DESTROY(rid));
  fails(names('bin'), ErrorCode.InvalidRid);
});
