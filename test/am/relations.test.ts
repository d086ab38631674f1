import { type DomainDefinition, type DomainInfo, DomainType } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { ok, openFile, openMemory, STRUCTURES, statsOf } from '../support/instances.js';
import { range } from '../support/random.js';
import { NOTES, note, Table } from '../support/table.js';

const PART: DomainDefinition[] = [
  { name: 'P#', type: DomainType.Chars, key: -1, offset: 0, length: 4 },
  { name: 'weight', type: DomainType.Real, key: 0, offset: 16, length: 8 },
  { name: 'stock', type: DomainType.Integer, key: 0, offset: 4, length: 4, nullable: true },
];

function changed(...changes: object[]): DomainDefinition[] {
  return PART.map((domain, index) => ({ ...domain, ...changes[index] }));
}

const REFUSED: [string, number, DomainDefinition[], number?][] = [
  ['an unknown type', 2106, changed({}, { type: 99 })],
  ['a negative type', 2106, changed({ type: -1 })],
  ['a real of 2 bytes', 2106, changed({}, { length: 2 })],
  ['an integer of 3 bytes', 2106, changed({}, {}, { length: 3 })],
  ['no characters', 2106, changed({ length: 0 })],
  ['text that is not the size of a descriptor', 2106, changed({ type: DomainType.Text })],
  ['a boolean of 4 bytes', 2106, changed({ type: DomainType.Boolean })],
  ['a timestamp of 4 bytes', 2106, changed({ type: DomainType.Timestamp })],
  ['no key', 2107, changed({ key: 0 })],
  ['no domains', 2107, []],
  ['a position in the key twice', 2108, changed({ key: 1 }, { key: 1 })],
  ['two sole keys', 2108, changed({}, { key: -1 })],
  ['a sole key before another', 2108, changed({}, { key: 2 })],
  ['a sole key after another', 2108, changed({ key: 2 }, { key: -1 })],
  ['domains longer than the tuple', 2109, PART, 16],
  ['a domain that ends past the tuple', 2109, PART, 23],
  ['a null flag past the tuple', 2109, changed({}, { nullable: true })],
  ['a negative offset', 2109, changed({ offset: -1 })],
  ['a tuple that is too long', 2104, PART, 2 ** 40],
  ['a gap in the key', 2221, changed({ key: 1 }, { key: 3 })],
  ['domains that overlap', 2221, changed({}, {}, { offset: 3 })],
  ['a null flag inside another domain', 2221, changed({}, {}, { offset: 12 })],
  ['a name twice', 2220, changed({}, { name: 'P#' })],
  ['an empty name', 2220, changed({ name: '' })],
  ['a name with a lone surrogate', 2220, changed({ name: '\ud800' })],
  ['nullable that is no boolean', 2201, changed({}, {}, { nullable: 1 })],
];

describe.each(STRUCTURES)('a relation that is $name', ({ structure }) => {
  const out = new Float64Array(1);

  test('CREATE gives a RID, and the RTRV routines give the definition back, after a reopen too', () => {
    const { am, reopen } = openFile();
    expect(am.CREATE('PARTS', 24, PART, 50, structure, out)).toBe(0);
    const [rid] = out;
    const other = Table.create(am, structure, NOTES, 'parts');
    for (const _ of ['before', 'after']) {
      const [info, domains, list] = [{}, [{} as DomainInfo], [{ name: 'stale', rid: 0 }]];
      expect([am.RTRV_REL_INFO(rid, info), am.RTRV_DOM_INFO(rid, domains), am.RTRV_REL(list)]).toEqual([0, 0, 0]);
      expect(info).toStrictEqual({
        rid,
        name: 'PARTS',
        tupleLength: 24,
        domainCount: 3,
        maxTuples: 50,
        structure,
        tupleCount: 0,
        changeCount: 0,
        greatestKey: 0n,
      });
      expect(domains).toStrictEqual(PART.map((domain, index) => ({ ...domain, did: index + 1 })));
      expect(list).toStrictEqual([
        { name: 'PARTS', rid },
        { name: 'parts', rid: other.rid },
      ]);
      expect([am.FINDRID('PARTS', out), out[0], am.FINDRID('Parts', out)]).toEqual([0, rid, 24101]);
      reopen();
    }
  });

  test('maxTuples is no cap, and a huge one costs nothing', () => {
    const am = openMemory();
    const { domains, codec } = Table.create(am, structure);
    for (const maxTuples of [1, Number.MAX_SAFE_INTEGER]) {
      ok(am, am.CREATE(`for ${maxTuples}`, codec.tupleLength, domains, maxTuples, structure, out));
      const table = Table.open(am, out[0]);
      table.insertAll(range(500).map((id) => note(id)));
      expect(table.info()).toMatchObject({ maxTuples, tupleCount: 500 });
    }
    expect(statsOf(am).pages).toBeLessThan(60);
  });

  test('CREATE refuses each faulty definition, and has no effect', () => {
    const am = openMemory();
    const { rid } = Table.create(am, structure);
    const { pages } = statsOf(am);
    out[0] = -1;
    expect(am.CREATE('notes', 24, PART, 0, structure, out)).toBe(2101);
    for (const [fault, status, domains, tupleLength = 24] of REFUSED)
      expect(am.CREATE('parts', tupleLength, domains, 0, structure, out), fault).toBe(status);
    for (const unknown of [-1, 99, 1.5]) expect(am.CREATE('parts', 24, PART, 0, unknown, out)).toBe(2105);
    expect(am.CREATE('', 24, PART, 0, structure, out)).toBe(2220);
    expect(am.CREATE('parts', 24, PART, -1, structure, out)).toBe(2201);
    const list: { name: string; rid: number }[] = [];
    ok(am, am.RTRV_REL(list));
    expect([out[0], statsOf(am).pages, list]).toEqual([-1, pages, [{ name: 'notes', rid }]]);
  });

  test('DESTROY undoes CREATE and all that followed: the name is free, the pages reused, the RID dead', () => {
    const am = openMemory();
    const rows = range(3000).map((id) => note(id, 'x'.repeat(id % 500 === 0 ? 20_000 : 20)));
    const empty = statsOf(am);
    const table = Table.create(am, structure);
    table.load(rows);
    const full = statsOf(am);
    expect(am.DESTROY(table.rid)).toBe(0);
    expect(statsOf(am).pages - statsOf(am).freePages).toBe(empty.pages);
    expect(am.FINDRID('notes', out)).toBe(24101);
    const again = Table.create(am, structure);
    expect(again.rows()).toEqual([]);
    again.load(rows);
    expect(statsOf(am).pages).toBeLessThan(full.pages + 8);
    expect(am.DESTROY(table.rid)).toBe(3001);
  });

  test('every routine gives its error 001 for a RID that is not valid', () => {
    const am = openMemory();
    const table = Table.create(am, structure);
    const tid = table.insert(note(1));
    const { code } = table.setScan();
    const tuple = table.codec.encode(note(1));
    const slots = new Float64Array(3);
    ok(am, am.DESTROY(table.rid));
    for (const rid of [table.rid, table.rid + 1, 0, -1, 31, 2 ** 31, 2 ** 32 + 1, 1.5, Number.NaN]) {
      expect([
        am.DESTROY(rid),
        am.INSERT(rid, tuple, slots),
        am.DELETE(rid, tid),
        am.REPLACE(rid, tid, tuple),
        am.GET(rid, tid, tuple),
        am.SETSCAN(rid, 7, 0, 0, null, slots),
        am.GETNEXT(rid, tid, code, tuple, slots),
        am.RTRV_REL_INFO(rid, {}),
        am.RTRV_DOM_INFO(rid, []),
        am.COPYIN(rid, tuple, 1),
        am.FINDTID(rid, tuple, slots),
        am.COPYOUT(rid, tid, 0, code, tuple, slots),
        am.RESTRUCTURE(rid, structure),
      ]).toEqual([3001, 4001, 5001, 6001, 7001, 8001, 9001, 10001, 11001, 13001, 14001, 19001, 23001]);
    }
  });
});

test('structure 0 is unordered', () => {
  const table = Table.create(openMemory(), 0);
  const rows = [note(2), note(3), note(1)];
  table.insertAll(rows);
  expect(table.rows()).toEqual(rows);
  expect(table.am.RESTRUCTURE(table.rid, 99)).toBe(23105);
});

test('lastFailure gives the index of the domain that CREATE refused', () => {
  const am = openMemory();
  for (const [fault, status, domains] of [
    ['type', 2106, changed({}, { type: 99 })],
    ['repeated name', 2220, changed({}, { name: 'P#' })],
    ['malformed name', 2220, changed({}, { name: '\ud800' })],
    ['nullable', 2201, changed({}, { nullable: 'yes' })],
    ['repeated position', 2108, changed({}, { key: -1 })],
    ['position', 2221, changed({}, { key: 33 })],
    ['offset', 2109, changed({}, { offset: 17 })],
    ['overlap', 2221, changed({}, { offset: 2 })],
  ] as const) {
    expect([am.CREATE('parts', 24, domains, 0, 0, new Float64Array(1)), am.lastFailure().index], fault).toEqual([
      status,
      1,
    ]);
  }
});
