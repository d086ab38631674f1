import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Am, DomainType, ErrorCode, loadAm, Operator, Routine, Structure, statusText } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';
import { newAm, ok, openFile, openMemory, STRUCTURES } from '../support/instances.js';
import { range } from '../support/random.js';
import { NOTES, note, Table } from '../support/table.js';

/** By routine number, a call of each routine that needs an open database. */
function callsOn(table: Table, tid: number, backup: string): Record<number, () => number> {
  const tuple = new Uint8Array(64);
  const { am, rid, domains, codec, out } = table;
  const { code } = table.setScan();
  return {
    1: () => am.END(),
    2: () => am.CREATE('other', codec.tupleLength, domains, 0, 0, out),
    3: () => am.DESTROY(rid),
    4: () => am.INSERT(rid, codec.encode(note(2)), out),
    5: () => am.DELETE(rid, tid),
    6: () => am.REPLACE(rid, tid, codec.encode(note(1, 'new'))),
    7: () => am.GET(rid, tid, tuple),
    8: () => am.SETSCAN(rid, 7, 0, 0, null, out),
    9: () => am.GETNEXT(rid, tid, code, tuple, out),
    10: () => am.RTRV_REL_INFO(rid, {}),
    11: () => am.RTRV_DOM_INFO(rid, []),
    12: () => am.RTRV_REL([]),
    13: () => am.COPYIN(rid, codec.encodeBatch([note(3)]), 1),
    14: () => am.FINDTID(rid, codec.encode(note(1)), out),
    16: () => am.TXBEGIN(),
    17: () => am.TXCOMMIT(),
    18: () => am.TXROLLBACK(),
    19: () => am.COPYOUT(rid, tid, 0, code, tuple, out),
    20: () => am.CHECK([]),
    21: () => am.BACKUP(backup),
    22: () => am.COMPACT(),
    23: () => am.RESTRUCTURE(rid, Structure.Hashed),
    24: () => am.FINDRID('notes', out),
    25: () => am.RTRV_STATS({}),
    26: () => am.OPENQUERY(Uint32Array.of(0, Operator.Input, 0, 0), out),
    27: () => am.FEED(1, 0, tuple, 1),
    28: () => am.FETCH(1, tuple, out),
    29: () => am.PROFILE(1, []),
    31: () => am.ADDDOMAIN(rid, { name: 'seen', type: DomainType.Boolean, length: 1 }, Uint8Array.of(0)),
    32: () => am.DROPDOMAIN(rid, 2),
    33: () => am.RENAME(rid, 0, 'other'),
    34: () => am.SETATTRIBUTE(rid, 0, 'colour', tuple),
    35: () => am.ADDRULE(rid, 'by note', 0, 0, 0, Uint32Array.of(1, 2)),
    36: () => am.DROPRULE(rid, 'by note'),
    37: () => am.REGISTER('tags'),
    38: () => am.SETKEYS(new Uint8Array(4)),
    39: () => am.LOCREATE(out),
    40: () => am.LODESTROY(1),
    41: () => am.LOREAD(1, 0, tuple, out),
    42: () => am.LOWRITE(1, 0, tuple),
    43: () => am.LOTRUNCATE(1, 0),
  };
}

function relationNames(am: Am): string[] {
  const list: { name: string; rid: number }[] = [];
  ok(am, am.RTRV_REL(list));
  return list.map(({ name }) => name);
}

describe('INIT', () => {
  test('creates an empty database and leaves it closed', async () => {
    const am = await loadAm();
    const path = join(temporaryDirectory(), 'new é😀.relam');
    expect([am.INIT(path), am.END(), am.BEGIN(path)]).toEqual([0, 1000, 0]);
    expect(relationNames(am)).toEqual([]);
    expect(am.END()).toBe(0);
  });

  test.each(['', 'precious'])('refuses to overwrite a file that holds %j', (content) => {
    const path = join(temporaryDirectory(), 'taken');
    writeFileSync(path, content);
    expect(newAm().INIT(path)).toBe(15209);
    expect(readFileSync(path, 'utf8')).toBe(content);
  });

  test('leaves an open database as it is', () => {
    const table = Table.create(openMemory(), Structure.Indexed);
    const tid = table.insert(note(1));
    expect(table.am.INIT(join(temporaryDirectory(), 'second.relam'))).toBe(0);
    expect(table.get(tid)).toEqual(note(1));
  });
});

describe('BEGIN and END', () => {
  test('with nothing open, every other routine gives its error 000', () => {
    const table = Table.create(openMemory(), Structure.Indexed);
    const calls = callsOn(table, table.insert(note(1)), join(temporaryDirectory(), 'copy'));
    const others = Object.values(Routine).filter((routine) => typeof routine === 'number' && !(routine in calls));
    expect(others).toEqual([Routine.BEGIN, Routine.INIT, Routine.CLOSEQUERY]);
    expect([table.am.END(), table.am.CLOSEQUERY(1)]).toEqual([0, 0]);
    for (const [routine, call] of Object.entries(calls)) expect(call()).toBe(Number(routine) * 1000);
    expect(newAm().END()).toBe(1000);
  });

  test('BEGIN refuses a missing file without making it, and a second database', () => {
    const directory = temporaryDirectory();
    expect(newAm().BEGIN(join(directory, 'absent'))).toBe(ErrorCode.FileNotFound);
    expect(readdirSync(directory)).toEqual([]);
    const { am } = Table.create(openMemory(), Structure.Indexed);
    expect(am.BEGIN(':memory:')).toBe(ErrorCode.AlreadyOpen);
    expect(relationNames(am)).toEqual(['notes']);
  });

  test("each ':memory:' is a new database, and instances share nothing", () => {
    const { am } = Table.create(openMemory(), Structure.Indexed);
    expect(relationNames(openMemory())).toEqual([]);
    expect([am.END(), am.BEGIN(':memory:')]).toEqual([0, 0]);
    expect(relationNames(am)).toEqual([]);
  });

  test.each(STRUCTURES)('END rolls back and leaves one file with all that was committed: $name', ({ structure }) => {
    const { am, path } = openFile({ durability: 'full' });
    const table = Table.create(am, structure);
    const rows = range(500).map((id) => note(id));
    table.insertAll(rows);
    expect([am.TXBEGIN(), table.tryInsert(note(-1)), am.TXBEGIN(), table.tryInsert(note(-2))]).toEqual([0, 0, 0, 0]);
    Table.create(am, structure, NOTES, 'passing');
    expect([am.TXCOMMIT(), am.END()]).toEqual([0, 0]);
    expect(readdirSync(dirname(path))).toEqual(['test.relam']);
    expect([am.BEGIN(path), am.TXCOMMIT()]).toEqual([0, 17214]);
    expect(relationNames(am)).toEqual(['notes']);
    expect(table.rows()).toEqual(rows);
  });

  test('a read-only database answers every question and refuses every change', () => {
    const { am, path, reopen } = openFile();
    const table = Table.create(am, Structure.Indexed);
    table.insert(note(1));
    ok(am, am.LOCREATE(table.out));
    reopen({ readOnly: true });
    const before = readFileSync(path);
    const calls = callsOn(table, table.find({ id: 1 }), '');
    for (const routine of [2, 3, 4, 5, 6, 13, 22, 23, 31, 32, 33, 34, 35, 36, 39, 40, 42, 43])
      expect(calls[routine]()).toBe(routine * 1000 + 212);
    for (const routine of [7, 8, 9, 10, 11, 12, 14, 16, 17, 19, 20, 24, 25, 26, 27, 28, 29, 37, 38, 41, 1])
      expect(calls[routine]()).toBe(0);
    expect(readFileSync(path).equals(before)).toBe(true);
  });
});

describe('statusText', () => {
  test.each([
    [0, /succeeded/],
    [1000, /^END .*no database is open/],
    [2100, /as many relations/],
    [2101, /name exists/],
    [2102, /too many domains/],
    [4100, /blank/],
    [4101, /^INSERT .*key exists/],
    [4102, /no more tuples/],
    [6100, /would change/],
    [7003, /deleted/],
    [8100, /first DID/],
    [8101, /comparison/],
    [8102, /second DID/],
    [9100, /traversal code/],
    [13101, /^COPYIN .*key exists/],
    [14100, /blank/],
    [14101, /nothing has this key/],
    [202, /^BEGIN .*locked/],
  ])('explains %i', (status, sentence) => {
    expect(statusText(status)).toMatch(sentence);
  });

  test.each([-1, 1.5, Number.NaN, 4999, 999_000, '4101', undefined])('disowns %o', (status) => {
    expect(statusText(status as number)).toMatch(/not a status/);
  });
});
