import { type Am, DomainType, Operation, RuleFlag, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../support/contents.js';
import { assertSound, costOf, ok, openFile, openMemory, SMALLEST_CACHE, STRUCTURES } from '../support/instances.js';
import { column, integer } from '../support/programs.js';
import { range } from '../support/random.js';
import { addDirectory, addReference, ruleNames, tryCheck, tryReference } from '../support/rules.js';
import { type Row, type Specification, Table } from '../support/table.js';

const NODE: Specification = [
  { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
  { name: 'to', type: DomainType.Integer, length: 4, nullable: true },
];

/** Tuple `id` refers to `targets[id]`. */
function nodes(am: Am, name: string, targets: (number | null)[], structure: number = Structure.Indexed): Table {
  const table = Table.create(am, structure, NODE, name);
  table.load(targets.map((to, id) => ({ id, to })));
  return table;
}

function family(flags?: number, structure?: number): { am: Am; parent: Table; child: Table } {
  const am = openMemory();
  const [parent, child] = [nodes(am, 'parent', [0, 0, 0], structure), nodes(am, 'child', [0, 1, 1, null], structure)];
  addReference(child, 'up', [2], parent, flags);
  return { am, parent, child };
}

const remove = (table: Table, id: number): number => table.am.DELETE(table.rid, table.find({ id }));
const ids = (table: Table): unknown[] => table.rows().map(({ id }) => id);

describe('a check', () => {
  const isAbove = [Operation.Greater, column(0), column(1)];

  test('is held against the tuples that exist, and names the first that fails', () => {
    const table = nodes(openMemory(), 'nodes', [null, 2, 2]);
    const tid = table.find({ id: 2 });
    expect(tryCheck(table, 'above', [2, 1], isAbove)).toBe(35231);
    expect([table.am.lastFailure().blamed, ruleNames(table)]).toEqual([{ name: 'above', rid: table.rid, tid }, []]);
  });

  test.each([0, 1])('refuses every write that makes it false, %d transactions deep; null passes', (depth) => {
    const { am, reopen } = openFile();
    const table = nodes(am, 'nodes', [null, 2]);
    addDirectory(table, 'a directory first', { dids: [2] }, RuleFlag.Counted);
    ok(am, tryCheck(table, 'above', [2, 1], isAbove));
    reopen();
    if (depth > 0) ok(am, am.TXBEGIN());
    const before = contentsOf(am);
    expect([table.tryInsert({ id: 5, to: 5 }), table.tryReplace(table.find({ id: 1 }), { id: 1, to: 0 })]).toEqual([
      4231, 6231,
    ]);
    expect(table.tryLoad(range(999, 2).map((id) => ({ id, to: 900 })))).toBe(13231);
    expect(am.lastFailure()).toMatchObject({ index: 898, blamed: { name: 'above' } });
    expect(contentsOf(am)).toEqual(before);
    table.insert({ id: 5, to: null });
    ok(am, am.DROPRULE(table.rid, 'above'));
    table.insert({ id: 6, to: 0 });
  });
});

describe.each(STRUCTURES)('a reference between relations that are $name', ({ structure }) => {
  test('refuses a tuple that refers to nothing, and the delete of one that is referred to', () => {
    const { am, parent, child } = family(0, structure);
    const before = contentsOf(am);
    const tid = child.find({ id: 0 });
    expect([child.tryInsert({ id: 9, to: 3 }), child.tryReplace(tid, { id: 0, to: 3 })]).toEqual([4233, 6233]);
    expect([child.tryLoad(range(3, 7).map((id) => ({ id, to: id - 5 }))), am.lastFailure().index]).toEqual([13233, 1]);
    expect([remove(parent, 0), am.lastFailure().blamed]).toEqual([5233, { name: 'up', rid: child.rid, tid }]);
    expect(contentsOf(am)).toEqual(before);
    child.replace(tid, { id: 0, to: null });
    expect([remove(parent, 0), remove(parent, 2)]).toEqual([0, 0]);
  });

  test('cascades, after RESTRUCTURE and COMPACT too', () => {
    const { am, parent, child } = family(RuleFlag.Cascade, structure);
    ok(am, am.RESTRUCTURE(parent.rid, 1 + ((structure + 1) % 3)));
    ok(am, am.COMPACT());
    expect([remove(parent, 1), ids(parent), ids(child)]).toEqual([0, [0, 2], [0, 3]]);
  });
});

test('a reference is held against the tuples that exist, and keeps its target from being destroyed', () => {
  const { am, parent, child } = family();
  expect([tryReference(child, 'by id', [1], parent), am.lastFailure().blamed?.tid]).toEqual([
    35233,
    child.find({ id: 3 }),
  ]);
  expect([am.DESTROY(parent.rid), am.lastFailure().blamed?.name]).toEqual([3228, 'up']);
  for (const release of [() => am.DESTROY(child.rid), () => am.DROPRULE(child.rid, 'up')]) {
    expect([am.TXBEGIN(), release(), remove(parent, 0), am.DESTROY(parent.rid), am.TXROLLBACK()]).toEqual([
      0, 0, 0, 0, 0,
    ]);
    expect(remove(parent, 0)).toBe(5233);
  }
});

test.each<[string, Specification[number], Specification[number], Row[string], Row[string], Row[string][]]>([
  [
    'int8',
    { name: 'v', type: DomainType.Integer, length: 1 },
    { name: 'v', type: DomainType.Integer },
    127,
    127n,
    [128n, 383n],
  ],
  [
    'real4',
    { name: 'v', type: DomainType.Real, length: 4 },
    { name: 'v', type: DomainType.Real },
    0,
    -0,
    [1e-60, Number.NaN],
  ],
  [
    'chars',
    { name: 'v', type: DomainType.Chars, length: 3 },
    { name: 'v', type: DomainType.Text },
    'ab',
    'ab',
    ['ab ', 'ab  ', 'a'],
  ],
  [
    'text',
    { name: 'v', type: DomainType.Text },
    { name: 'v', type: DomainType.Chars, length: 5 },
    'ab',
    'ab',
    ['a', ''],
  ],
])(
  'a key of %s is referred to by the same value in another type, and by no other',
  (_, key, from, held, same, others) => {
    const am = openMemory();
    const parent = Table.create(am, Structure.Indexed, [{ ...key, key: -1 }], 'parent');
    const child = Table.create(am, Structure.Indexed, [NODE[0], from], 'child');
    const tid = parent.insert({ v: held });
    addReference(child, 'up', [2], parent, RuleFlag.Cascade);
    child.insert({ id: 0, v: same });
    expect(others.map((v, id) => child.tryInsert({ id: id + 1, v }))).toEqual(others.map(() => 4233));
    parent.delete(tid);
    expect(child.rows()).toEqual([]);
  },
);

test('a reference of several domains follows the order of the key, and passes with a null in it', () => {
  const am = openMemory();
  const word = { name: 'word', type: DomainType.Text };
  const parent = Table.create(
    am,
    Structure.Hashed,
    [
      { ...NODE[0], key: 2 },
      { ...word, key: 1 },
    ],
    'parent',
  );
  const child = Table.create(am, Structure.Indexed, [...NODE, word], 'child');
  const [tid] = parent.insertAll([
    { id: 1, word: 'a\0' },
    { id: 1, word: 'a' },
  ]);
  expect(tryReference(child, 'up', [2, 3], parent)).toBe(35230);
  addReference(child, 'up', [3, 2], parent, RuleFlag.Cascade);
  const rows = [
    [1, 'a\0'],
    [1, 'a'],
    [null, 'b'],
    [2, 'a'],
  ].map(([to, word], id) => ({ id, to, word }));
  expect(rows.map((row) => child.tryInsert(row))).toEqual([0, 0, 0, 4233]);
  parent.delete(tid);
  expect(ids(child)).toEqual([1, 2]);
});

test('a delete finds what refers to a tuple without a scan', () => {
  const am = openMemory();
  const [parent, child] = [nodes(am, 'parent', range(10_000)), nodes(am, 'child', range(10_000))];
  addReference(child, 'up', [2], parent, RuleFlag.Cascade);
  ok(am, remove(parent, 1));
  expect(costOf(am, 'pagesVisited', () => ok(am, remove(parent, 5000)))).toBeLessThan(60);
  expect(child.info().tupleCount).toBe(9998);
});

describe('a relation that refers to itself', () => {
  test('takes a tuple that refers to itself, and a batch in any order', () => {
    const table = nodes(openMemory(), 'nodes', []);
    addReference(table, 'up', [2], table);
    table.insert({ id: 0, to: 0 });
    table.load([
      { id: 1, to: 2 },
      { id: 2, to: 1 },
    ]);
    expect([remove(table, 0), remove(table, 1), table.am.DESTROY(table.rid)]).toEqual([0, 5233, 0]);
  });

  test('cascades round a circle of 20,000, within the smallest pool', () => {
    const table = nodes(openMemory({ cacheBytes: SMALLEST_CACHE }), 'nodes', [...range(19_999, 1), 0, null]);
    addReference(table, 'up', [2], table, RuleFlag.Cascade);
    addDirectory(table, 'counted', { dids: [1], sums: [column(0)] }, RuleFlag.Counted);
    expect([remove(table, 7), ids(table)]).toEqual([0, [20_000]]);
  });
});

test('a cascade runs round two relations, and is undone whole if it meets a restriction', () => {
  const am = openMemory();
  const [left, right, guard] = [nodes(am, 'left', [0, 1, 2]), nodes(am, 'right', [1, 0, 2]), nodes(am, 'guard', [1])];
  addReference(left, 'across', [2], right, RuleFlag.Cascade);
  addReference(right, 'across', [2], left, RuleFlag.Cascade);
  addReference(guard, 'holds', [2], left);
  ok(am, am.TXBEGIN());
  const before = contentsOf(am);
  expect([remove(left, 0), am.lastFailure().blamed?.name, contentsOf(am)]).toEqual([5233, 'holds', before]);
  // The tuple that restricts is no obstacle once the same delete takes it too.
  addReference(guard, 'goes', [1], right, RuleFlag.Cascade);
  expect([remove(left, 0), ids(left), ids(right), ids(guard)]).toEqual([0, [2], [2], []]);
});

describe('a deferred reference', () => {
  test('is tested at once outside a transaction', () => {
    const { parent, child } = family(RuleFlag.Deferred);
    expect([child.tryInsert({ id: 9, to: 9 }), remove(parent, 0)]).toEqual([4233, 5233]);
  });

  test('is tested by the outermost commit, which can be tried again', () => {
    const { am, parent, child } = family(RuleFlag.Deferred);
    expect([am.TXBEGIN(), am.TXBEGIN()]).toEqual([0, 0]);
    const tid = child.insert({ id: 9, to: 9 });
    expect([remove(parent, 0), am.TXCOMMIT()]).toEqual([0, 0]);
    assertSound(am);
    expect([am.TXCOMMIT(), am.lastFailure().blamed]).toEqual([17233, { name: 'up', rid: child.rid, tid }]);
    parent.insert({ id: 9, to: null });
    expect([am.TXCOMMIT(), am.lastFailure().blamed?.tid]).toEqual([17233, child.find({ id: 0 })]);
    parent.insert({ id: 0, to: null });
    expect(am.TXCOMMIT()).toBe(0);
  });

  test.each<[string, (tables: ReturnType<typeof family>) => number]>([
    ['adding its target', ({ parent }) => parent.tryInsert({ id: 9, to: null })],
    ['deleting the tuple', ({ child }) => remove(child, 9)],
    ['changing the tuple', ({ child }) => child.tryReplace(child.find({ id: 9 }), { id: 9, to: 2 })],
    ['dropping the rule', ({ am, child }) => am.DROPRULE(child.rid, 'up')],
    ['destroying the relation', ({ am, child }) => am.DESTROY(child.rid)],
  ])('is mended by %s, unless that is rolled back', (_, mend) => {
    const tables = family(RuleFlag.Deferred);
    const { am, child } = tables;
    ok(am, am.TXBEGIN());
    child.insert({ id: 9, to: 9 });
    expect([am.TXBEGIN(), mend(tables), am.TXROLLBACK(), am.TXCOMMIT()]).toEqual([0, 0, 0, 17233]);
    expect([mend(tables), am.TXCOMMIT()]).toEqual([0, 0]);
  });

  test('forgets a breach that is rolled back, and cascades at once', () => {
    const { am, parent, child } = family(RuleFlag.Deferred | RuleFlag.Cascade);
    expect([am.TXBEGIN(), am.TXBEGIN(), child.tryInsert({ id: 9, to: 9 }), am.TXROLLBACK()]).toEqual([0, 0, 0, 0]);
    expect([remove(parent, 1), ids(child), am.TXCOMMIT()]).toEqual([0, [0, 3], 0]);
  });

  test('does not defer the other rules', () => {
    const { am, parent, child } = family(RuleFlag.Deferred);
    ok(am, tryCheck(child, 'small', [2], [Operation.Less, column(0), integer(10)]));
    addReference(parent, 'down', [2], child);
    ok(am, am.TXBEGIN());
    expect([child.tryInsert({ id: 9, to: 10 }), parent.tryInsert({ id: 9, to: 9 })]).toEqual([4231, 4233]);
  });
});
