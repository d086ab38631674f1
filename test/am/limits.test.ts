import { type Am, DomainType, layOut, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { newAm, ok, openFile, openMemory, STRUCTURES, statsOf } from '../support/instances.js';
import { range } from '../support/random.js';
import { NOTES, note, type Specification, Table } from '../support/table.js';

function tryCreate(am: Am, specification: Specification, name = 'refused'): number {
  const { domains, tupleLength } = layOut(specification);
  return am.CREATE(name, tupleLength, domains, 0, Structure.Indexed, new Float64Array(1));
}

const bytes = (count: number, key: (index: number) => number): Specification =>
  range(count).map((index) => ({ name: `d${index}`, type: DomainType.Integer, length: 1, key: key(index) }));

test('a name has up to 1,024 bytes', () => {
  const am = openMemory();
  for (const name of ['n'.repeat(1024), '😀'.repeat(256)]) {
    const table = Table.create(am, Structure.Indexed, [{ ...NOTES[0], name }], name);
    expect([table.info().name, Table.open(am, table.rid).domains[0].name]).toEqual([name, name]);
    expect([am.FINDRID(name, table.out), am.FINDRID(`${name}x`, table.out)]).toEqual([0, 24220]);
    expect([tryCreate(am, NOTES, `${name}x`), tryCreate(am, [{ ...NOTES[0], name: `${name}x` }])]).toEqual([
      2220, 2220,
    ]);
  }
});

test('a relation has up to 2,000 domains: 2102', () => {
  const { am, reopen } = openFile();
  const wide = (count: number): Specification =>
    bytes(count, (index) => (index === 0 ? -1 : 0)).map((domain) => ({
      ...domain,
      name: domain.name.padEnd(100, '.'),
    }));
  const { rid, domains } = Table.create(am, Structure.Indexed, wide(2000));
  reopen();
  const table = Table.open(am, rid);
  const row = Object.fromEntries(domains.map(({ name }, index) => [name, index % 100]));
  expect(table.get(table.insert(row))).toEqual(row);
  expect(tryCreate(am, wide(2001))).toBe(2102);
});

test('a key has up to 32 domains', () => {
  const am = openMemory();
  const table = Table.create(
    am,
    Structure.Indexed,
    bytes(32, (index) => 32 - index),
  );
  const zeros = Object.fromEntries(table.domains.map(({ name }) => [name, 0]));
  const rows = [zeros, { ...zeros, d0: 1 }, { ...zeros, d31: 1 }];
  table.insertAll(rows.toReversed());
  expect(table.rows()).toEqual(rows);
  expect(
    tryCreate(
      am,
      bytes(33, (index) => index + 1),
    ),
  ).toBe(2221);
});

describe.each(STRUCTURES)('in a relation that is $name', ({ structure }) => {
  test('the fixed part of a tuple has up to 65,536 bytes (2104), and a fixed key 4,000', () => {
    const am = openMemory();
    const shape = (key: number, rest: number): Specification => [
      { name: 'rest', type: DomainType.Chars, length: rest },
      { name: 'key', type: DomainType.Chars, length: key, key: -1 },
    ];
    const table = Table.create(am, structure, shape(4000, 61_536));
    const rows = range(40, 10).map((id) => ({ rest: 'r'.repeat(61_536), key: `${id}`.padStart(4000, 'k') }));
    expect(table.insertAll(rows)).toEqual(rows.map((row) => table.find(row)));
    expect(table.rows()).toEqual(rows);
    expect([tryCreate(am, shape(4000, 61_537)), tryCreate(am, shape(4001, 1))]).toEqual([2104, 2218]);
  });

  test('a varying key has up to 4,000 bytes, of which a domain before the last takes one more, and two for 0 or 1', () => {
    const table = Table.create(openMemory(), structure, [
      { name: 'a', type: DomainType.Text, key: 1 },
      { name: 'b', type: DomainType.Text, key: 2 },
    ]);
    for (const row of [
      { a: '', b: '\0'.repeat(3999) },
      { a: 'a'.repeat(3999), b: '' },
      { a: '\0\x01'.repeat(999), b: 'abc' },
    ]) {
      const tid = table.insert(row);
      expect([table.find(row), table.get(tid)]).toEqual([tid, row]);
      const longer = { ...row, b: `${row.b}x` };
      expect([
        table.tryInsert(longer),
        table.tryReplace(tid, longer),
        table.tryLoad([longer]),
        table.tryFind(longer),
      ]).toEqual([4218, 6100, 13218, 14101]);
    }
  });
});

test('a tuple has up to 256 MiB', () => {
  const am = newAm();
  ok(am, am.BEGIN(':memory:'));
  const { rid, out } = Table.create(am, Structure.Indexed, [NOTES[0], { name: 'data', type: DomainType.Bytes }]);
  const tuple = Buffer.alloc(2 ** 28 + 1);
  tuple.writeUInt32LE(12, 4);
  tuple.writeUInt32LE(2 ** 28 - 11, 8);
  expect([am.INSERT(rid, tuple, out), am.COPYIN(rid, tuple.subarray(0, 12), 1)]).toEqual([4219, 13219]);
  tuple.writeUInt32LE(2 ** 28 - 12, 8);
  const marks = range(257).map((index) => Math.max(12, index * 2 ** 20 - 1));
  for (const [index, at] of marks.entries()) tuple[at] = index;
  expect(am.INSERT(rid, tuple, out)).toBe(0);
  for (const at of marks) tuple[at] = 77;
  expect(am.GET(rid, out[0], tuple)).toBe(0);
  expect(marks.map((at) => tuple[at])).toEqual(marks.map((_, index) => index % 256));
  expect(am.END()).toBe(0);
});

test('a batch for COPYIN has up to 512 MiB', () => {
  const { am, rid } = Table.create(openMemory(), Structure.Indexed);
  expect(am.COPYIN(rid, new Uint8Array(2 ** 29 + 1), 1)).toBe(13201);
});

test('a database has up to 20,000 relations: 2100', () => {
  const am = openMemory();
  ok(am, am.TXBEGIN());
  for (const index of range(20_000)) ok(am, tryCreate(am, [NOTES[0]], `relation ${index}`));
  expect(tryCreate(am, NOTES)).toBe(2100);
  const list: { name: string; rid: number }[] = [];
  ok(am, am.RTRV_REL(list));
  expect([list.length, list[19_999].name]).toEqual([20_000, 'relation 19999']);
  expect([am.DESTROY(list[5].rid), tryCreate(am, NOTES), am.TXROLLBACK()]).toEqual([0, 0, 0]);
});

test('transactions nest up to 1,000 deep', () => {
  const am = openMemory({ cacheBytes: 0 });
  const table = Table.create(am, Structure.Indexed);
  for (const level of range(1000)) {
    ok(am, am.TXBEGIN());
    table.insert(note(level));
  }
  expect([am.TXBEGIN(), statsOf(am).transactionDepth]).toEqual([16216, 1000]);
  for (const level of range(1000).reverse()) ok(am, level >= 600 ? am.TXROLLBACK() : am.TXCOMMIT());
  expect(table.rows()).toEqual(range(600).map((level) => note(level)));
});

test('the cache has up to 2 GiB less a page', () => {
  const am = newAm();
  expect(am.BEGIN(':memory:', { cacheBytes: 2 ** 31 - 4095 })).toBe(201);
  expect([am.BEGIN(':memory:', { cacheBytes: 2 ** 31 - 4096 }), tryCreate(am, NOTES), am.END()]).toEqual([0, 0, 0]);
});

test('a path has up to 4,096 bytes', () => {
  const am = newAm();
  for (const path of ['p'.repeat(4097), 'é'.repeat(2049)])
    expect([am.BEGIN(path), am.INIT(path)]).toEqual([201, 15201]);
});
