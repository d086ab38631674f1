import { t } from 'relam';
import { describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { lines, newPath, opened, refusal, STRUCTURES, warehouse } from './support.js';

const NUMBERED = { domains: { id: t.integer().autoNumber(), n: t.int32().default(0) }, key: ['id'] } as const;

describe.each(STRUCTURES)('the row calls, on %s relations', (structure) => {
  test('by key', async () => {
    const { parts } = await warehouse(structure);
    const gear = { 'P#': 'P7', PNAME: 'Gear', COLOR: 'Grey', WEIGHT: 3 };
    expect(refusal(() => parts.replace(gear))).toBe(
      'NOT_FOUND: relation "PARTS" has no row with the key { "P#": "P7" }',
    );
    parts.upsert(gear);
    expect(parts.get({ 'P#': 'P7' })).toStrictEqual(gear);
    expect(refusal(() => parts.insert(gear))).toBe(
      'DUPLICATE_KEY: relation "PARTS": there is already a row with the key { "P#": "P7" }',
    );
    expect(() => parts.insert(gear)).toThrow(expect.objectContaining({ name: 'RelamError', status: 4101 }));
    parts.upsert({ ...gear, WEIGHT: 4 });
    expect(parts.get(gear).WEIGHT).toBe(4);
    parts.replace({ ...gear, WEIGHT: 5 });
    expect([parts.get(gear).WEIGHT, parts.count(), parts.has(gear)]).toEqual([5, 7, true]);
    expect([parts.delete(gear), parts.delete(gear), parts.has(gear)]).toEqual([true, false, false]);
    expect(parts.get(gear)).toBeUndefined();
  });

  test('an update never sees its own writes, even through a directory', async () => {
    const db = await opened();
    const rows = db.relation('rows', { ...NUMBERED, structure });
    rows.insertMany(range(20_000).map((n) => ({ n })));
    rows.index('by n', { on: ['n'] });
    const changed = rows.update(
      (r) => r.n.between(100, 400),
      (r) => ({ n: r.n.add(50) }),
    );
    expect(changed).toBe(301);
    expect(rows.restrict((r) => r.n.sub(r.id).eq(49)).count()).toBe(301);
    expect(rows.delete((r) => r.n.mul(2).ge(1000))).toBe(19_500);
    expect([rows.count(), db.check()]).toEqual([500, []]);
  });

  test('writing while iterating', async () => {
    const db = await opened();
    const rows = db.relation('rows', { ...NUMBERED, structure });
    rows.insertMany(range(6000).map(() => ({})));
    const seen = [];
    for (const { id } of rows) {
      seen.push(id);
      rows.insert({ n: 1 });
      if (id % 2 === 0) rows.delete({ id });
      else rows.replace({ id, n: 2 });
    }
    expect(seen.sort((a, b) => a - b)).toEqual(range(6000, 1));
    expect([rows.count(), db.check()]).toEqual([9000, []]);
  });
});

test('insertMany, update and delete are all or nothing', async () => {
  const { parts, supplies } = await warehouse();
  const before = lines(parts);
  const part = (id, WEIGHT = 1) => ({ 'P#': id, PNAME: '', COLOR: '', WEIGHT });
  expect(refusal(() => parts.insertMany([part('P8'), part('P2'), part('P9')]))).toMatch(/^DUPLICATE_KEY.*"P2"/);
  expect(refusal(() => parts.insertMany([part('P8'), part('P8')]))).toMatch(/^DUPLICATE_KEY.*"P8"/);
  expect(refusal(() => parts.insertMany([part('P8'), part('P9', 0.5)]))).toMatch(/^INVALID_VALUE/);
  function* failing() {
    yield part('P8');
    throw new Error('the source failed');
  }
  expect(() => parts.insertMany(failing())).toThrow('the source failed');
  const all = (p) => p.WEIGHT.gt(0);
  expect(refusal(() => parts.update(all, (p) => ({ WEIGHT: p.WEIGHT.mul(120_000_000) })))).toMatch(
    'domain "WEIGHT" cannot hold 2280000000',
  );
  expect(refusal(() => parts.update(all, { 'P#': 'P0' }))).toMatch(/^KEY_CHANGED.*"P#"/);
  supplies.delete((s) => s['P#'].ne('P6'));
  supplies.references('part', { on: ['P#'], to: parts });
  expect(refusal(() => parts.delete(all))).toMatch(/^REFERENCE_VIOLATION/);
  expect(lines(parts)).toEqual(before);
  expect(parts.insertMany(new Set())).toBe(0);
});

test('an update computes every change from the old row', async () => {
  const { parts } = await warehouse();
  parts.update(
    (p) => p['P#'].eq('P1'),
    (p) => ({ PNAME: p.COLOR, COLOR: p.PNAME, WEIGHT: p.WEIGHT.div(4) }),
  );
  expect(lines([parts.get({ 'P#': 'P1' })])).toEqual(['P1 Red Nut 3']);
});

test('defaults fill what is left out, but not what is null', async () => {
  const path = newPath();
  let db = await opened(path);
  const domains = {
    id: t.text().default('only'),
    note: t.text().nullable().default('none'),
    at: t.timestamp().default(new Date(5)),
    big: t.int64().default(2n ** 62n),
    other: t.bytes().nullable(),
  };
  db.relation('rows', { domains, key: ['id'] }).insert({ id: 'a', note: null, at: undefined });
  db.close();
  db = await opened(path);
  const rows = db.relation('rows');
  rows.upsert({ big: 1n });
  rows.upsert({});
  expect(rows.orderBy('id').toArray()).toStrictEqual([
    { id: 'a', note: null, at: new Date(5), big: 2n ** 62n, other: null },
    { id: 'only', note: 'none', at: new Date(5), big: 2n ** 62n, other: null },
  ]);
});

test('automatic numbers follow the greatest that a row has had', async () => {
  const path = newPath();
  let db = await opened(path);
  const rows = db.relation('rows', NUMBERED);
  expect([rows.insert({}), rows.insert({ id: 10 }), rows.insert({ id: -3 }), rows.insert({})]).toEqual([1, 10, -3, 11]);
  rows.insertMany([{}, { id: 20 }, {}]);
  refusal(() => rows.insert({ id: 1000, n: 0.5 }));
  rows.delete({ id: 21 });
  db.compact();
  db.close();
  db = await opened(path);
  expect(db.relation('rows').insert({})).toBe(22);

  const big = db.relation('big', { domains: { id: t.int64().autoNumber() }, key: ['id'] });
  expect([big.insert({}), big.insert({ id: 2n ** 60n }), big.insert({})]).toEqual([1n, 2n ** 60n, 2n ** 60n + 1n]);
  const small = db.relation('small', { domains: { id: t.int8().autoNumber() }, key: ['id'] });
  small.insert({ id: 127 });
  expect(refusal(() => small.insert({}))).toMatch('domain "id" cannot hold 128');
});

describe('transactions', () => {
  test('nest, and roll back on a throw', async () => {
    const db = await opened();
    const rows = db.relation('rows', NUMBERED);
    const failing = () => {
      rows.insert({ n: 2 });
      db.transaction(() => rows.insert({ n: 3 }));
      db.relation('made', NUMBERED).insert({});
      throw new Error('undo');
    };
    const result = db.transaction(() => {
      rows.insert({ n: 1 });
      expect(() => db.transaction(failing)).toThrow('undo');
      return 'done';
    });
    expect([result, lines(rows), db.relations()]).toEqual(['done', ['1 1'], ['rows']]);
    expect(refusal(() => db.relation('made'))).toMatch(/^INVALID_RID/);
  });

  test('refuse an async callback, and one that returns a promise', async () => {
    const db = await opened();
    const rows = db.relation('rows', NUMBERED);
    expect(refusal(() => db.transaction(async () => rows.insert({})))).toMatch('must not be async');
    expect(refusal(() => db.transaction(() => Promise.resolve(rows.insert({}))))).toMatch('must not be async');
    expect([rows.count(), db.stats().transactionDepth]).toEqual([0, 0]);
  });

  test('begin stays open across an await, and using rolls it back', async () => {
    const db = await opened();
    const rows = db.relation('rows', NUMBERED);
    for (const n of [1, 2]) {
      using transaction = db.begin();
      rows.insert({ n: await Promise.resolve(n) });
      if (n === 2) transaction.commit();
    }
    expect(lines(rows.project('n'))).toEqual(['2']);
    const [outer, inner] = [db.begin(), db.begin()];
    expect(refusal(() => outer.commit())).toMatch(/^IN_TRANSACTION/);
    outer.rollback();
    expect(refusal(() => inner.commit())).toMatch(/^NO_TRANSACTION/);
    expect(db.stats().transactionDepth).toBe(0);
  });
});

test('an abandoned iterator blocks nothing, and says so if it is taken up too late', async () => {
  const db = await opened(newPath());
  const rows = db.relation('rows', NUMBERED);
  rows.insertMany(range(10_000).map((n) => ({ n })));
  const changes = [
    () => rows.index('by n', { on: ['n'] }),
    () => rows.addDomain('more', t.text().nullable()),
    () => rows.restructure('hashed'),
    () => db.compact(),
    () => rows.drop(),
  ];
  for (const change of changes) {
    const iterator = rows.iterate();
    expect(iterator.next().done).toBe(false);
    change();
    expect(refusal(() => [...iterator])).toMatch(/^STALE_QUERY: the query cannot go on: .*compacted/);
  }
  const others = db.relation('others', NUMBERED);
  others.insertMany(range(10_000).map((n) => ({ n })));
  const iterators = range(200).map(() => others.iterate());
  for (const iterator of iterators) iterator.next();
  db.close();
  expect(refusal(() => [...iterators[0]])).toBe('NOT_OPEN: the database is closed');
});

describe("the caller's code may use the database while its rows are read", () => {
  test('an iterator that reads and inserts', async () => {
    const db = await opened();
    const tree = db.relation('tree', {
      domains: { id: t.integer().autoNumber(), parent: t.integer().nullable() },
      key: ['id'],
    });
    function* children() {
      for (const _ of range(3)) yield { parent: db.relation('tree').insert({}) };
    }
    tree.insertMany(children());
    expect(lines(tree)).toEqual(['1 null', '2 1', '3 null', '4 3', '5 null', '6 5']);
    expect(tree.insertMany(tree.project('parent'))).toBe(4);
  });

  test('a getter that inserts, and grows the memory', async () => {
    const db = await opened();
    const notes = db.relation('notes', { domains: { id: t.integer().autoNumber(), text: t.text() }, key: ['id'] });
    const id = notes.insert({
      get text() {
        return `see ${notes.insert({ text: 'x'.repeat(20_000_000) })}`;
      },
    });
    expect([id, notes.get({ id }).text, notes.get({ id: 2 }).text.length]).toEqual([1, 'see 2', 20_000_000]);
  });

  test('a filter that reads and writes', async () => {
    const { parts, supplies } = await warehouse();
    const fromS2 = parts.filter((p) => supplies.delete({ 'S#': 'S2', 'P#': p['P#'] })).project('PNAME');
    expect([lines(fromS2), supplies.count()]).toEqual([['Bolt', 'Nut'], 12]);
  });

  test('an alteration of the relation is refused, and one of another is not', async () => {
    const db = await opened();
    const rows = db.relation('rows', { domains: { id: t.int32(), a: t.int32().default(0) }, key: ['id'] });
    const alteredBy = (change) => ({
      id: 1,
      get a() {
        change();
        return 7;
      },
    });
    const swap = () => db.relation('rows').dropDomain('a').addDomain('b', t.float32().default(0));
    for (const write of [(row) => rows.insert(row), (row) => rows.insertMany([row])])
      expect(refusal(() => db.transaction(() => write(alteredBy(swap))))).toMatch(/^DEFINITION_MISMATCH.*was altered/);
    rows.insert(alteredBy(() => db.relation('other', NUMBERED)));
    expect(rows.toArray()).toEqual([{ id: 1, a: 7 }]);
  });
});
