import { ErrorCode, JoinKind, Operator } from 'relam/am';
import { expect, test } from 'vitest';
import { openFile, openMemory } from '../../support/instances.js';
import { assemble, list, OpenQuery, storedScan, type Words, wide } from '../../support/programs.js';
import { createItems, INTEGER, ITEM_DIDS, ITEM_TYPES, rowsOf, skewedItems, valuesOf } from './subject.js';

const ALL = list([0, 1, 2, 3]);
const limit = (input: Words, count: number, columns = ALL): Words => [
  Operator.Limit,
  input,
  wide(0),
  wide(count),
  columns,
];

test.each([0, 20, 12_000])('each reader of %i shared rows gets them all, and they are computed once', (count) => {
  const { am } = openFile();
  const items = skewedItems(count);
  const share = [Operator.Share, storedScan(createItems(am, items).rid, ITEM_DIDS)];
  const again = [Operator.Shared, 0];
  // The join reads its right side, a `Shared`, before the `Share`.
  const join = [Operator.HashJoin, share, again, ALL, list([0]), 1 << 24, 1, 0, JoinKind.Semi, 0];
  const all = [Operator.Concatenate, join, [Operator.Concatenate, limit(again, count * 0.75), again]];
  const { rows, profile } = new OpenQuery(am, all, ITEM_TYPES).finish();
  expect(JSON.stringify(rows)).toBe(
    JSON.stringify([...items, ...items.slice(0, count * 0.75), ...items].map(valuesOf)),
  );
  expect(profile).toHaveLength(9);
  expect([0, 1, 2, 6].map((index) => profile[index].rows)).toEqual([count, count, count, count]);
});

test('shares count in the order in which they end, and one that is never read is never computed', () => {
  const am = openMemory();
  const inner = [Operator.Share, storedScan(createItems(am, skewedItems(3)).rid, [1])];
  const unread = limit([Operator.Share, limit(inner, 1, list([0]))], 0, list([0]));
  const idsOf = (index: number) => rowsOf(am, [Operator.Concatenate, unread, Operator.Shared, index], [INTEGER]).flat();
  expect([0, 1].map(idsOf)).toEqual([[0, 1, 2], [0]]);
  expect(new OpenQuery(am, unread, [INTEGER]).finish().profile[0].rows).toBe(0);
});

test('a `Shared` must follow its `Share`, and nests as deeply as that does', () => {
  const am = openMemory();
  const scan = storedScan(createItems(am, []).rid, []);
  const nested = (input: Words, depth: number): Words => (depth === 0 ? input : nested(limit(input, 1, 0), depth - 1));
  const errorOf = (operator: Words): number => am.OPENQUERY(assemble(0, operator, 0), new Float64Array(1)) % 1000;
  const twice = (depth: number) => [
    Operator.Concatenate,
    Operator.Share,
    nested(scan, 300),
    nested([Operator.Shared, 0], depth),
  ];
  expect(errorOf([Operator.Share, Operator.Shared, 0])).toBe(ErrorCode.InvalidQuery);
  expect(errorOf(twice(150))).toBe(0);
  expect(errorOf(twice(250))).toBe(ErrorCode.InvalidQuery);
  expect(am.lastFailure().cause).toMatch(/nests too deeply/);
});
