import { Compare, DomainType, Limit, layOut, MasterRid, Operation, RuleFlag, Structure, TupleCodec } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../support/contents.js';
import { costOf, ok, openFile, openMemory, STRUCTURES } from '../support/instances.js';
import { column, ID, integer, queryProgram, runQuery, storedScan } from '../support/programs.js';
import { range } from '../support/random.js';
import { addDirectory, tryCheck } from '../support/rules.js';
import { AWKWARD_ROWS, EVERY_TYPE } from '../support/samples.js';
import { NOTES, note, type Row, type Specification, Table } from '../support/table.js';

const FIXED: Specification = [
  { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
  { name: 'code', type: DomainType.Chars, length: 4 },
];
const STOCK = { name: 'stock', type: DomainType.Integer, length: 4 };
const REMARK = { name: 'remark', type: DomainType.Text, nullable: true };

function tryAdd({ am, rid }: Table, specification: Specification[number], filler: Row[string]): number {
  const { domains, tupleLength } = layOut([specification]);
  return am.ADDDOMAIN(rid, domains[0], new TupleCodec(domains, tupleLength).encode({ [specification.name]: filler }));
}

function add(table: Table, specification: Specification[number], filler: Row[string]): Table {
  ok(table.am, tryAdd(table, specification, filler));
  return Table.open(table.am, table.rid);
}

function drop({ am, rid }: Table, did: number): Table {
  ok(am, am.DROPDOMAIN(rid, did));
  return Table.open(am, rid);
}

function attributesOf({ am, rid }: Table): string[] {
  const all = Table.open(am, MasterRid.Attributes).rows();
  return all.filter((row) => row.rid === rid).map(({ did, name, value }) => `${did} ${name} ${value}`);
}

describe.each(STRUCTURES)('in a relation that is $name', ({ structure }) => {
  test('tuples of every earlier layout get the fillers of every type, and keep their TIDs', () => {
    const { am, reopen } = openFile();
    let table = Table.create(am, structure, EVERY_TYPE.slice(0, 1));
    const expected: { tid: number; row: Row }[] = [];
    for (const [index, domain] of EVERY_TYPE.slice(1).entries()) {
      const row = Object.fromEntries(table.domains.map(({ name }) => [name, AWKWARD_ROWS[index][name]]));
      expected.push({ tid: table.insert(row), row });
      const filler = AWKWARD_ROWS[index + 1][domain.name];
      table = add(table, domain, filler);
      for (const { row } of expected) row[domain.name] = filler;
    }
    expect(table.candidates()).toEqual(expected);
    ok(am, am.RESTRUCTURE(table.rid, structure === Structure.Indexed ? Structure.Hashed : Structure.Indexed));
    ok(am, am.COMPACT());
    reopen();
    expect(table.rows()).toEqual(expected.map(({ row }) => row));
  });

  test('a program that knows only the old record goes on working, and harms no added value', () => {
    const am = openMemory();
    const old = Table.create(am, structure, FIXED);
    const [first] = old.insertAll([{ id: 1, code: 'a' }]);
    addDirectory(old, 'by code', { dids: [2] });
    const table = add(add(old, STOCK, 50), REMARK, 'none');
    addDirectory(table, 'by remark', { dids: [4] }, RuleFlag.Hashed);
    table.replace(first, { id: 1, code: 'a', stock: 7, remark: 'x'.repeat(9000) });

    const second = old.insert({ id: 2, code: 'b' });
    old.replace(first, { id: 1, code: 'c' });
    expect([old.find({ id: 1 }), old.tryInsert({ id: 2, code: '' })]).toEqual([first, 4101]);
    const record = new Uint8Array(8);
    ok(am, am.GET(old.rid, first, record));
    expect(old.codec.decode(record)).toEqual({ id: 1, code: 'c' });
    const scan = old.setScan(Compare.Equal, 2, { code: 'b' });
    ok(am, am.GETNEXT(old.rid, scan.first, scan.code, record, old.out));
    expect([scan.first, old.codec.decode(record)]).toEqual([second, { id: 2, code: 'b' }]);
    expect(table.rows()).toEqual([
      { id: 1, code: 'c', stock: 7, remark: 'x'.repeat(9000) },
      { id: 2, code: 'b', stock: 50, remark: 'none' },
    ]);
    expect([7, 9].map((length) => am.GET(old.rid, first, new Uint8Array(length)))).toEqual([7200, 7200]);
  });

  test.each(range(EVERY_TYPE.length - 1, 2))('dropping domain %d leaves the others and the TIDs', (did) => {
    const table = Table.create(openMemory(), structure, EVERY_TYPE);
    const rows = [...AWKWARD_ROWS, { ...AWKWARD_ROWS[0], id: 99, text: 'x'.repeat(9000), bytes: new Uint8Array(5000) }];
    const tids = table.insertAll(rows);
    const { name } = EVERY_TYPE[did - 1];
    const altered = drop(table, did);
    expect(altered.domains).toMatchObject(layOut(EVERY_TYPE.filter((domain) => domain.name !== name)).domains);
    expect(altered.candidates()).toEqual(rows.map(({ [name]: _, ...row }, index) => ({ tid: tids[index], row })));
  });
});

test('adding a domain costs the same however many tuples there are', () => {
  const costs = [1, 20_000].map((count) => {
    const table = Table.create(openFile().am, Structure.Indexed);
    table.load(range(count).map((id) => note(id)));
    return costOf(table.am, 'pagesWritten', () => add(table, STOCK, 0));
  });
  expect(costs[1]).toBe(costs[0]);
});

test('queries, checks and directories see the filler of tuples that were never rewritten', () => {
  const old = Table.create(openMemory(), Structure.Indexed);
  old.load([note(1), note(2, 'x'.repeat(9000))]);
  const table = add(old, STOCK, 50);
  table.insert({ ...note(3), stock: 3 });
  const stocks = runQuery(table.am, storedScan(table.rid, [3]), ID);
  expect(stocks.map(({ id }) => id)).toEqual([50, 50, 3]);
  expect(tryCheck(table, 'low', [3], [Operation.Less, column(0), integer(50)])).toBe(35231);
  addDirectory(table, 'by stock', { dids: [3] });
  expect(table.rows(table.setScan(Compare.Equal, 3, { stock: 50 })).map(({ id }) => id)).toEqual([1, 2]);
});

test('a domain that takes the length of a dropped one does not get its values', () => {
  const old = Table.create(openMemory(), Structure.Indexed, FIXED);
  old.insert({ id: 1, code: 'a' });
  const table = add(drop(add(old, STOCK, 50), 2), { ...STOCK, name: 'other' }, 9);
  expect(table.rows()).toEqual([{ id: 1, stock: 50, other: 9 }]);
});

test('rules and attributes follow their domains through a drop and a renaming', () => {
  const am = openMemory();
  const old = Table.create(am, Structure.Hashed, [...NOTES, STOCK]);
  old.load(range(5).map((id) => ({ ...note(id), stock: 10 - id })));
  addDirectory(old, 'by stock', { dids: [3] });
  ok(am, tryCheck(old, 'positive', [3], [Operation.Greater, column(0), integer(0)]));
  for (const did of range(4)) ok(am, am.SETATTRIBUTE(old.rid, did, 'was', Uint8Array.of(did)));
  expect([am.DROPDOMAIN(old.rid, 3), am.lastFailure().blamed?.name]).toEqual([32228, 'by stock']);
  ok(am, am.RENAME(old.rid, 3, 'count'));
  ok(am, am.RENAME(old.rid, 0, 'bins'));
  const table = drop(old, 2);
  expect(attributesOf(table)).toEqual(['0 was 0', '1 was 1', '2 was 3']);
  expect(table.tryInsert({ id: 9, count: 0 })).toBe(4231);
  expect(table.rows(table.setScan(Compare.Less, 2, { count: 8 })).map(({ id }) => id)).toEqual([4, 3]);
  expect([am.FINDRID('notes', table.out), am.FINDRID('bins', table.out), table.out[0]]).toEqual([24101, 0, old.rid]);
});

test('an attribute is replaced, removed, kept by COMPACT, and goes with its relation', () => {
  const am = openMemory();
  const table = Table.create(am, Structure.Indexed);
  ok(am, am.SETATTRIBUTE(table.rid, 1, 'a', new Uint8Array(20_000)));
  ok(am, am.SETATTRIBUTE(table.rid, 1, 'a', Uint8Array.of(2)));
  ok(am, am.SETATTRIBUTE(table.rid, 1, 'b', Uint8Array.of(3)));
  for (const name of ['b', 'absent']) ok(am, am.SETATTRIBUTE(table.rid, 1, name, new Uint8Array(0)));
  ok(am, am.COMPACT());
  expect(attributesOf(table)).toEqual(['1 a 2']);
  ok(am, am.DESTROY(table.rid));
  expect(attributesOf(table)).toEqual([]);
});

test.each([0, 1, 2])('a refused alteration changes nothing, %d transactions deep', (depth) => {
  const am = openMemory();
  const table = Table.create(am, Structure.Indexed);
  const full = Table.create(am, 0, [FIXED[0], { ...FIXED[1], length: Limit.TupleLength - 4 }], 'full');
  const { rid } = table;
  const remark = { ...REMARK, length: 8 };
  table.insert(note(1));
  for (const _ of range(depth)) ok(am, am.TXBEGIN());
  const before = contentsOf(am);
  expect([
    tryAdd(table, { ...STOCK, name: 'note' }, 0),
    tryAdd(full, STOCK, 0),
    am.ADDDOMAIN(rid, { ...STOCK, length: 3 }, new Uint8Array(3)),
    am.ADDDOMAIN(rid, STOCK, new Uint8Array(0)),
    am.ADDDOMAIN(rid, STOCK, new Uint8Array(5)),
    am.ADDDOMAIN(rid, { name: 'flag', type: DomainType.Boolean, length: 1 }, Uint8Array.of(2)),
    am.ADDDOMAIN(rid, remark, Uint8Array.of(9, 0, 0, 0, 1, 0, 0, 0, 0, 0xff)),
    am.ADDDOMAIN(rid, remark, Uint8Array.of(9, 0, 0, 0, 2, 0, 0, 0, 0, 0x61)),
  ]).toEqual([31220, 31104, 31106, 31217, 31217, 31217, 31217, 31217]);
  expect([1, 0, 3].map((did) => am.DROPDOMAIN(rid, did))).toEqual([32228, 32227, 32227]);
  expect([am.RENAME(rid, 0, 'full'), am.RENAME(rid, 1, 'note'), am.RENAME(rid, 3, 'x'), am.RENAME(rid, 1, '')]).toEqual(
    [33101, 33220, 33227, 33220],
  );
  expect([am.SETATTRIBUTE(rid, 2, 'filler', Uint8Array.of(1)), am.SETATTRIBUTE(rid, 3, 'a', Uint8Array.of(1))]).toEqual(
    [34220, 34227],
  );
  expect([contentsOf(am), attributesOf(table)]).toEqual([before, []]);
});

test.each([1, 2])('a rollback from depth %d undoes every alteration', (depth) => {
  const am = openMemory();
  const table = Table.create(am, Structure.Indexed);
  table.load(range(500).map((id) => note(id)));
  for (const _ of range(depth - 1)) ok(am, am.TXBEGIN());
  const before = contentsOf(am);
  ok(am, am.TXBEGIN());
  drop(add(table, REMARK, 'filler'), 2).insert({ id: -1, remark: null });
  ok(am, am.RENAME(table.rid, 0, 'other'));
  ok(am, am.SETATTRIBUTE(table.rid, 0, 'a', Uint8Array.of(1)));
  ok(am, am.TXROLLBACK());
  expect([contentsOf(am), attributesOf(table)]).toEqual([before, []]);
});

test('a query does not outlive the layout that it was made for', () => {
  const am = openMemory();
  const table = Table.create(am, Structure.Indexed);
  table.insert(note(1));
  ok(am, am.OPENQUERY(queryProgram(storedScan(table.rid, [1]), ID), table.out));
  const [query] = table.out;
  drop(table, 2);
  expect(am.FETCH(query, new Uint8Array(64), table.out)).toBe(28225);
});
