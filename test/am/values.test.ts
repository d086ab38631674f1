import { type DomainDefinition, DomainType } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { ok, openFile, openMemory, SMALLEST_CACHE, STRUCTURES, statsOf } from '../support/instances.js';
import { isSameRow } from '../support/order.js';
import { Random, range } from '../support/random.js';
import { AWKWARD_ROWS, EVERY_TYPE } from '../support/samples.js';
import { type Specification, Table } from '../support/table.js';

const BLOBS: Specification = [
  { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
  { name: 'data', type: DomainType.Bytes },
];
const noise = new Random(1).bytes(3_000_000);

describe.each(STRUCTURES)('a relation that is $name', ({ structure }) => {
  test('gives every value back as it went in, after a reopen', () => {
    const { am, reopen } = openFile();
    const table = Table.create(am, structure, EVERY_TYPE);
    table.insertAll(AWKWARD_ROWS);
    reopen();
    expect(table.rows()).toEqual(AWKWARD_ROWS);
    expect(AWKWARD_ROWS.map((row) => table.get(table.find(row)))).toEqual(AWKWARD_ROWS);
  });

  test("gives a C struct back byte for byte: its padding, a NaN's payload, characters that are not UTF-8", () => {
    const am = openMemory();
    const out = new Float64Array(1);
    const domains: DomainDefinition[] = [
      { name: 'code', type: DomainType.Chars, key: -1, offset: 0, length: 3 },
      { name: 'weight', type: DomainType.Real, key: 0, offset: 8, length: 8 },
      { name: 'stock', type: DomainType.Integer, key: 0, offset: 16, length: 2 },
    ];
    ok(am, am.CREATE('parts', 24, domains, 0, structure, out));
    const [rid] = out;
    const struct = Uint8Array.from(range(24, 0xd0)).fill(0xff, 14, 16);
    const back = new Uint8Array(24);
    expect([am.INSERT(rid, struct, out), am.GET(rid, out[0], back), back]).toEqual([0, 0, struct]);
  });

  test('takes varying values from anywhere after the fixed part, and gives them back packed', () => {
    const table = Table.create(openMemory(), structure, [
      { name: 'b', type: DomainType.Text, nullable: true },
      { name: 'a', type: DomainType.Text, key: -1 },
      { name: 'c', type: DomainType.Text },
    ]);
    const tuple = Buffer.alloc(5000);
    tuple.fill(0xff, 0, 8).fill(1, 8, 9).write('shared', 4000);
    for (const [at, word] of [
      [9, 4000],
      [13, 6],
      [17, 4001],
      [21, 4],
    ])
      tuple.writeUInt32LE(word, at);
    ok(table.am, table.am.INSERT(table.rid, tuple, table.out));
    const back = Buffer.alloc(35);
    ok(table.am, table.am.GET(table.rid, table.out[0], back));
    expect([table.codec.decode(back), back.toString('utf8', 25)]).toEqual([
      { a: 'shared', b: null, c: 'hare' },
      'sharedhare',
    ]);
  });

  test('refuses text that is not UTF-8, a flag that is not 0 or 1, and a value inside the fixed part: error 217', () => {
    const table = Table.create(openMemory(), structure, [
      { name: 'id', type: DomainType.Integer, length: 1, key: -1 },
      { name: 'done', type: DomainType.Boolean, nullable: true },
      { name: 'text', type: DomainType.Text },
    ]);
    const { am, rid, out } = table;
    const row = { id: 1, done: true, text: 'four' };
    const tid = table.insert(row);
    const faults: [number, number[]][] = [
      [1, [2]],
      [2, [2]],
      [3, [10]],
      [11, [0x80]],
      [11, [0xc0, 0x80]],
      [11, [0xe0, 0x9f, 0xbf]],
      [11, [0xed, 0xa0, 0x80]],
      [11, [0xf4, 0x90, 0x80, 0x80]],
      [13, [0xe2, 0x82]],
    ];
    for (const [at, bytes] of faults) {
      const tuple = table.codec.encode(row);
      tuple.set(bytes, at);
      expect([am.INSERT(rid, tuple, out), am.REPLACE(rid, tid, tuple), am.COPYIN(rid, tuple, 1)]).toEqual([
        4217, 6217, 13217,
      ]);
    }
    expect(table.rows()).toEqual([row]);
  });

  test('holds values of every length around one page and two', () => {
    const table = Table.create(openMemory({ cacheBytes: SMALLEST_CACHE }), structure, BLOBS);
    const lengths = [...range(120, 3990), ...range(120, 7080), ...range(120, 8080)];
    const rows = lengths.map((id) => ({ id, data: noise.subarray(id, 2 * id) }));
    const tids = table.insertAll(rows);
    expect(lengths.filter((_, index) => !isSameRow(table.get(tids[index]), rows[index]))).toEqual([]);
  });

  test('holds values many times the pool, which grow and shrink, and gives their pages back', () => {
    const { am, reopen } = openFile({ cacheBytes: SMALLEST_CACHE });
    const table = Table.create(am, structure, BLOBS);
    table.insert({ id: 1, data: new Uint8Array(0) });
    const used = (): number => statsOf(am).pages - statsOf(am).freePages;
    const before = used();
    for (const length of [3_000_000, 10, 131_072, 1_000_000, 0]) {
      const row = { id: 1, data: noise.subarray(noise.length - length) };
      table.replace(table.find(row), row);
      reopen();
      expect(isSameRow(table.get(table.find(row)), row)).toBe(true);
      expect(used() - before).toBeLessThanOrEqual(Math.ceil(length / 4000));
    }
    table.delete(table.insert({ id: 2, data: noise }));
    expect(used()).toBe(before);
  });
});
