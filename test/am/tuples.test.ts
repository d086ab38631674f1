import { DomainType } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { ok, openMemory, STRUCTURES } from '../support/instances.js';
import { range } from '../support/random.js';
import { NOTES, note, type Row, type Specification, Table } from '../support/table.js';

const KEYED: Specification = [
  { name: 'code', type: DomainType.Chars, length: 3, key: 1 },
  { name: 'size', type: DomainType.Real, key: 2 },
  { name: 'ratio', type: DomainType.Real, length: 4, key: 3 },
  { name: 'tag', type: DomainType.Text, key: 4, nullable: true },
  { name: 'count', type: DomainType.Integer, length: 2, key: 5, nullable: true },
];
const ORDINARY: Row = { code: 'A', size: 0, ratio: 0, tag: '', count: 0 };

// An unordered relation searches itself in one way while it is small, and in another later.
const CASES = STRUCTURES.flatMap((structure) => [0, 100].map((others) => ({ ...structure, others })));

describe.each(CASES)('a relation that is $name, with $others other tuples', ({ structure, others }) => {
  function notes(): Table {
    const table = Table.create(openMemory(), structure);
    table.load(range(others, 1000).map((id) => note(id)));
    return table;
  }

  function keyed(): Table {
    const table = Table.create(openMemory(), structure, KEYED);
    table.load(range(others, 1000).map((count) => ({ ...ORDINARY, count })));
    return table;
  }

  test('after INSERT, FINDTID gives its TID and GET the tuple; a duplicate key is 4101', () => {
    const table = notes();
    expect(table.tryFind({ id: 1 })).toBe(14101);
    const tid = table.insert(note(1));
    expect(table.tryInsert(note(1, 'another'))).toBe(4101);
    expect([table.find({ id: 1 }), table.get(tid), table.info().tupleCount]).toEqual([tid, note(1), others + 1]);
  });

  test('DELETE undoes INSERT', () => {
    const table = notes();
    const before = table.candidates();
    table.delete(table.insert(note(1)));
    expect([table.tryFind({ id: 1 }), table.candidates(), table.info().tupleCount]).toEqual([14101, before, others]);
    expect(table.tryInsert(note(1))).toBe(0);
  });

  test('REPLACE changes the tuple under the same TID, but never its key: 6100', () => {
    const table = notes();
    const [tid] = table.insertAll([note(1), note(2)]);
    for (const text of ['', 'longer than it was', 'x'.repeat(10_000), 'short']) {
      table.replace(tid, note(1, text));
      expect([table.find({ id: 1 }), table.get(tid)]).toEqual([tid, note(1, text)]);
    }
    expect([table.tryReplace(tid, note(2)), table.tryReplace(tid, note(3))]).toEqual([6100, 6100]);
    expect(table.get(tid)).toEqual(note(1, 'short'));
  });

  test('FINDTID reads only the key domains', () => {
    const table = notes();
    const tid = table.insert(note(1));
    const probe = table.codec.encodeKey({ id: 1 }).fill(0xff, 4);
    expect([table.am.FINDTID(table.rid, probe, table.out), table.out[0]]).toEqual([0, tid]);
  });

  test('a TID that is not valid is error 002, and one that was deleted 003', () => {
    const table = notes();
    const { am, rid, out } = table;
    const [live, deleted] = table.insertAll([note(1), note(2)]);
    table.delete(deleted);
    const foreign = Table.create(am, structure, NOTES, 'other').insert(note(1));
    const { code } = table.setScan();
    const tuple = table.codec.encode(note(1));
    const statuses = (tid: number): number[] => [
      am.DELETE(rid, tid),
      am.REPLACE(rid, tid, tuple),
      am.GET(rid, tid, tuple),
      am.GETNEXT(rid, tid, code, tuple, out),
      am.COPYOUT(rid, tid, 0, code, tuple, out),
    ];
    expect(statuses(deleted)).toEqual([5003, 6003, 7003, 9003, 19003]);
    for (const tid of [0, 1, -live, live + 0.5, live + 2 ** 32, live + 2 ** 53, 2 ** 64, foreign, Infinity, Number.NaN])
      expect(statuses(tid), `TID ${tid}`).toEqual([5002, 6002, 7002, 9002, 19002]);
    expect(table.get(live)).toEqual(note(1));
  });

  test('a key with blanks, zero bytes, a null or NaN in any domain is error 100', () => {
    const table = keyed();
    const tid = table.insert(ORDINARY);
    const blanks = [{ code: '' }, { code: '\0\0\0' }, { size: NaN }, { ratio: NaN }, { tag: null }, { count: null }];
    for (const blank of blanks as object[]) {
      const row = { ...ORDINARY, ...blank };
      expect([table.tryInsert(row), table.tryReplace(tid, row), table.tryLoad([row]), table.tryFind(row)]).toEqual([
        4100, 6100, 13100, 14100,
      ]);
    }
    for (const code of [' A', '\0', ' \0\0']) expect(table.tryInsert({ ...ORDINARY, code })).toBe(0);
  });

  test('0 and -0 are one key, and the tuple keeps the one that it was given', () => {
    const table = keyed();
    const negative = { ...ORDINARY, size: -0, ratio: -0 };
    const tid = table.insert(negative);
    expect([table.tryInsert(ORDINARY), table.find(ORDINARY), table.get(tid)]).toEqual([4101, tid, negative]);
    table.replace(tid, ORDINARY);
    expect(table.get(tid)).toEqual(ORDINARY);
  });

  test('a buffer that is too short is error 200 with the size needed, and nothing is written', () => {
    const table = notes();
    const { am, rid } = table;
    const tid = table.insert(note(1));
    const { code } = table.setScan();
    const whole = table.codec.encode(note(1));
    const short = whole.slice(0, -1);
    const target = new Uint8Array(short.length).fill(7);
    const out = Float64Array.of(-1, -1, -1);
    for (const [status, call] of [
      [4200, () => am.INSERT(rid, short, out)],
      [6200, () => am.REPLACE(rid, tid, short)],
      [7200, () => am.GET(rid, tid, target)],
      [9200, () => am.GETNEXT(rid, tid, code, target, out)],
    ] as const)
      expect([call(), am.lastFailure().neededBytes]).toEqual([status, whole.length]);
    expect(am.FINDTID(rid, whole.subarray(0, 3), out)).toBe(14200);
    expect([new Set(target), new Set(out)]).toEqual([new Set([7]), new Set([-1])]);
  });

  test('GET writes the tuple into a view of a larger buffer, and nothing around it', () => {
    const table = notes();
    const tuple = table.codec.encode(note(1));
    const memory = Buffer.alloc(3000, 7);
    ok(table.am, table.am.GET(table.rid, table.insert(note(1)), memory.subarray(3)));
    expect([...memory]).toEqual([7, 7, 7, ...tuple, ...new Array(2997 - tuple.length).fill(7)]);
  });
});
