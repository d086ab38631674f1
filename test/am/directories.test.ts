import { join } from 'node:path';
import { DomainType, Limit, Operation, Operator, RuleFlag, RuleKind, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../support/contents.js';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, costOf, ok, openFile, openMemory, STRUCTURES, statsOf } from '../support/instances.js';
import {
  column,
  ID,
  idsIn,
  integer,
  keyLists,
  keyRange,
  list,
  type RangeParts,
  type RuleParts,
  rangeScan,
  reader,
  ruleProgram,
  runQuery,
  text,
  wide,
} from '../support/programs.js';
import { Random, range } from '../support/random.js';
import { addDirectory, ruleNames, tryCheck, tryDirectory } from '../support/rules.js';
import { NOTES, note, type Specification, Table } from '../support/table.js';

const equal = (directory: string, value: string) => keyRange(directory, { equal: [text(value)] });
const TAGS = { functionName: 'tags' };

function notes(structure: number = Structure.Indexed, ...texts: string[]): Table {
  const table = Table.create(openMemory(), structure);
  table.load(texts.map((value, id) => note(id, value)));
  return table;
}

describe.each([0, RuleFlag.Hashed, RuleFlag.Counted])('a unique directory with the flag %d', (flag) => {
  const flags = RuleFlag.Unique | flag;

  test.each(STRUCTURES)('refuses a repeated key from every routine, in a relation that is $name', ({ structure }) => {
    const table = notes(structure, 'a', 'b', 'a');
    const { am, rid } = table;
    const [, second, third] = table.candidates().map(({ tid }) => tid);
    expect(tryDirectory(table, 'one', { dids: [2] }, flags)).toBe(35232);
    expect([am.lastFailure().blamed, ruleNames(table)]).toEqual([{ name: 'one', rid, tid: third }, []]);
    table.replace(third, note(2, 'ab'));
    addDirectory(table, 'one', { dids: [2] }, flags);
    ok(am, am.TXBEGIN());
    const before = contentsOf(am);
    expect(table.tryInsert(note(3, 'a'))).toBe(4232);
    expect([table.tryReplace(second, note(1, 'ab')), am.lastFailure().blamed?.tid]).toEqual([6232, second]);
    expect([table.tryLoad([note(3, 'c'), note(4, 'd'), note(5, 'c')]), am.lastFailure().index]).toEqual([13232, 2]);
    expect(contentsOf(am)).toEqual(before);
    table.replace(second, note(1, 'b'));
    table.delete(second);
    table.insert(note(3, 'b'));
    expect(idsIn(table, equal('one', 'b'))).toEqual([3]);
  });

  test('takes any number of keys with a null or a NaN, and has -0 as 0', () => {
    const table = Table.create(openMemory(), 0, [...NOTES, { name: 'x', type: DomainType.Real, nullable: true }]);
    addDirectory(table, 'one', { dids: [2, 3] }, flags);
    const statuses = [null, null, Number.NaN, Number.NaN, 0, -0].map((x, id) => table.tryInsert({ id, note: '', x }));
    expect(statuses).toEqual([0, 0, 0, 0, 0, 4232]);
  });
});

test('a key may be as long as the limit, and longer in a hashed directory', () => {
  const longest = 'x'.repeat(Limit.DirectoryKeyBytes - 2);
  const table = notes(Structure.Indexed, longest, `${longest}x`);
  expect(tryDirectory(table, 'ordered', { dids: [2] })).toBe(35218);
  addDirectory(table, 'hashed', { dids: [2] }, RuleFlag.Hashed);
  expect(idsIn(table, equal('hashed', `${longest}x`))).toEqual([1]);
  table.delete(table.find({ id: 1 }));
  addDirectory(table, 'ordered', { dids: [2] });
  table.load(range(30, 2).map((id) => note(id, longest)));
  expect(table.tryInsert(note(1, `${longest}x`))).toBe(4218);
  expect(idsIn(table, equal('ordered', longest))).toEqual([0, ...range(30, 2)]);
});

test('tuples enter and leave a partial directory, which is unique only among its own', () => {
  const table = Table.create(openMemory(), 0, [...NOTES, { name: 'live', type: DomainType.Boolean, nullable: true }]);
  const tids = table.insertAll([true, false, null].map((live, id) => ({ id, note: 'a', live })));
  addDirectory(table, 'live', { dids: [2, 3], where: column(1), keys: [column(0)] }, RuleFlag.Unique);
  expect(idsIn(table, keyRange('live'))).toEqual([0]);
  expect(table.tryReplace(tids[1], { id: 1, note: 'a', live: true })).toBe(6232);
  table.replace(tids[0], { id: 0, note: 'a', live: null });
  table.replace(tids[1], { id: 1, note: 'a', live: true });
  expect(idsIn(table, keyRange('live'))).toEqual([1]);
});

test('a directory on expressions has their order, and a tuple whose key overflows is refused', () => {
  const table = notes(Structure.Indexed, 'Éa', 'b', 'éA', 'B');
  const keys = [
    [Operation.Lower, column(0)],
    [Operation.Multiply, column(1), integer(-(2 ** 60))],
  ];
  addDirectory(table, 'lower', { dids: [2, 1], keys });
  expect(idsIn(table, keyRange('lower'))).toEqual([3, 1, 2, 0]);
  expect(idsIn(table, equal('lower', 'éa'))).toEqual([2, 0]);
  expect(table.tryInsert(note(9))).toBe(4226);
});

describe('a directory of words', () => {
  const words = { dids: [2], keys: [[Operation.Lower, column(0)]] };

  test('has a tuple once for each of its words, as they change', () => {
    const table = notes(Structure.Indexed, 'Red nut, red bolt', '', `nut—écrou ${'y'.repeat(5000)}`);
    addDirectory(table, 'words', words, RuleFlag.Words);
    const found = (): number[][] =>
      ['red', 'nut', 'écrou', 'y'.repeat(5000), 're'].map((word) => idsIn(table, equal('words', word)));
    expect(found()).toEqual([[0], [0, 2], [2], [2], []]);
    table.replace(table.find({ id: 0 }), note(0, 'NUT nut'));
    table.replace(table.find({ id: 1 }), note(1, 'red'));
    table.delete(table.find({ id: 2 }));
    expect(found()).toEqual([[1], [0], [], [], []]);
  });

  test('fetches only the tuples that two common words share', () => {
    const { am, reopen } = openFile();
    const table = Table.create(am, Structure.Indexed);
    const wordsOf = (id: number): string => (id % 1000 === 0 ? 'odd even' : id % 2 ? 'odd' : 'even');
    table.load(range(4000).map((id) => note(id, wordsOf(id).padEnd(900))));
    addDirectory(table, 'words', words, RuleFlag.Words);
    reopen();
    const search = () =>
      expect(idsIn(table, equal('words', 'odd'), equal('words', 'even'))).toEqual([0, 1000, 2000, 3000]);
    expect(statsOf(am).pages).toBeGreaterThan(1000);
    expect(costOf(am, 'pagesRead', search)).toBeLessThan(50);
  });
});

describe("a function's directory", () => {
  function tagged(): ReturnType<typeof openFile> & { table: Table } {
    const file = openFile();
    const table = Table.create(file.am, Structure.Indexed);
    table.insertAll([note(2), note(1), note(0)]);
    ok(file.am, file.am.REGISTER('tags'));
    ok(file.am, file.am.SETKEYS(keyLists([['a', 'b', 'a'], [], ['b', '', '\0']])));
    addDirectory(table, 'tags', TAGS, RuleFlag.Function);
    return { ...file, table };
  }
  const found = (table: Table): number[][] =>
    ['a', 'b', '', '\0'].map((tag) => idsIn(table, equal('tags', tag)).sort());

  test('has the keys that were given, through every kind of write', () => {
    const { am, table } = tagged();
    expect(found(table)).toEqual([[2], [0, 2], [0], [0]]);
    ok(am, am.SETKEYS(keyLists([['a']])));
    table.replace(table.find({ id: 0 }), note(0));
    for (const keys of [['b'], ['', 'a']]) ok(am, am.SETKEYS(keyLists([keys])));
    table.load([note(4), note(3)]);
    table.delete(table.find({ id: 2 }));
    expect(found(table)).toEqual([[0, 3], [4], [3], []]);
  });

  test('without its function can be read, checked and compacted, and every write is refused by name', () => {
    const { am, table, reopen } = tagged();
    reopen();
    ok(am, am.COMPACT());
    assertSound(am);
    expect(found(table)).toEqual([[2], [0, 2], [0], [0]]);
    const tid = table.find({ id: 1 });
    ok(am, am.REGISTER('tags, version 2'));
    const writes = [table.tryInsert(note(3)), table.tryReplace(tid, note(1)), table.tryLoad([note(3)])];
    expect([...writes, am.DELETE(table.rid, tid)]).toEqual([4234, 6234, 13234, 5234]);
    expect(am.lastFailure().blamed?.name).toBe('tags');
    ok(am, am.DROPRULE(table.rid, 'tags'));
    table.delete(tid);
  });

  test('needs exactly one well-formed list for each tuple and directory, in the order of their names', () => {
    const { am, table } = tagged();
    ok(am, am.SETKEYS(keyLists([[], []])));
    expect(tryDirectory(table, 'more', TAGS, RuleFlag.Function)).toBe(35234);
    ok(am, am.SETKEYS(keyLists([['x'], [], []])));
    addDirectory(table, 'more', TAGS, RuleFlag.Function | RuleFlag.Unique);
    const insert = (...lists: string[][]): number => am.SETKEYS(keyLists(lists)) || table.tryInsert(note(3));
    expect([insert(), insert(['a']), insert([], [], []), insert(['x'], [])]).toEqual([4234, 4234, 4234, 4232]);
    expect(insert([], ['z'.repeat(4000)])).toBe(4218);
    for (const lists of [[1], [9, 0, 0, 0], [4, 0, 0, 0, 1, 0, 0, 0]])
      expect(am.SETKEYS(Uint8Array.from(lists))).toBe(38201);
    expect(insert(['y', 'y'], ['x'])).toBe(0);
    expect([idsIn(table, equal('more', 'y')), idsIn(table, equal('tags', 'x'))]).toEqual([[3], [3]]);
  });
});

describe('a counted directory', () => {
  const SALES: Specification = [
    { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
    { name: 'day', type: DomainType.Integer, length: 4 },
    { name: 'units', type: DomainType.Integer, length: 4, nullable: true },
    { name: 'price', type: DomainType.Real },
  ];
  const BY_DAY = { dids: [2, 3, 4], keys: [column(0)], sums: [column(1), column(2)] };
  const { Integer, Real } = DomainType;
  const TOTALS = [Integer, Integer, Integer, Real, Integer, Real, Real].map((type, index) => ({
    name: `${index}`,
    type,
    nullable: true,
  }));

  /** The count, the count and sum of `units`, and the sum of `price`. */
  function tally({ am, rid }: Table, parts: RangeParts): number[] {
    const [row] = runQuery(am, [Operator.Tally, reader(rid, []), keyRange('day', parts), 2, 0, 1, 1, 1], TOTALS);
    return [0, 1, 2, 5].map((index) => Number(row[index]));
  }

  function nth({ am, rid }: Table, skipped: number, parts: RangeParts = {}): unknown {
    const scan = rangeScan(rid, [1], [keyRange('day', parts)], skipped, 2);
    return runQuery(am, [Operator.Limit, scan, wide(0), wide(1), list([0])], ID)[0]?.id;
  }

  test('has the right counts, sums and places as its tree grows to three levels and shrinks', () => {
    const random = new Random(1);
    const table = Table.create(openMemory(), Structure.Hashed, SALES);
    const { am } = table;
    const sale = (id: number) => ({
      id,
      day: random.below(1000),
      units: random.chance(0.1) ? null : random.between(-5, 50),
      price: random.below(400) / 4,
    });
    const sales = new Map(range(3000).map((id) => [id, sale(id)]));
    table.load([...sales.values()]);
    addDirectory(table, 'day', BY_DAY, RuleFlag.Counted);
    for (const round of range(8)) {
      ok(am, am.TXBEGIN());
      const added = round < 3 ? range(3000, 3000 * (round + 1)).map(sale) : [];
      table.load(added);
      for (const row of added) sales.set(row.id, row);
      for (const id of [...sales.keys()]) {
        if (random.chance(round < 3 ? 0.02 : 0.7)) {
          table.delete(table.find({ id }));
          sales.delete(id);
        } else if (random.chance(0.05)) {
          const row = sale(id);
          table.replace(table.find(row), row);
          sales.set(id, row);
        }
      }
      ok(am, am.TXCOMMIT());
      assertSound(am);
      for (const _ of range(10)) {
        const [low, high] = [random.below(600), random.between(400, 1100)];
        const parts = { from: integer(low), below: integer(high) };
        const inside = [...sales.values()].filter(({ day }) => day >= low && day < high);
        inside.sort((left, right) => left.day - right.day || left.id - right.id);
        const units = inside.flatMap((row) => row.units ?? []);
        const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);
        const prices = total(inside.map(({ price }) => price));
        expect(tally(table, parts)).toEqual([inside.length, units.length, total(units), prices]);
        const skipped = random.below(inside.length + 2);
        expect(nth(table, skipped, parts)).toBe(inside[skipped]?.id);
        expect(nth(table, skipped, { ...parts, descending: true })).toBe(inside.at(-1 - skipped)?.id);
      }
    }
  });

  test('of a million tuples gives offset 900,000 in about the pages of offset 0, and a sum in as few', () => {
    const { am, reopen } = openFile();
    const table = Table.create(am, Structure.Indexed, SALES);
    const batch = Buffer.alloc(1_000_000 * table.codec.tupleLength);
    for (let id = 0, at = 0; at < batch.length; id++, at += table.codec.tupleLength)
      for (const [index, value] of [id, id, 2].entries()) batch.writeInt32LE(value, at + 4 * index);
    ok(am, am.COPYIN(table.rid, batch, 1_000_000));
    addDirectory(table, 'day', BY_DAY, RuleFlag.Counted);
    const cold = (work: () => void): number => {
      reopen();
      table.info();
      return costOf(am, 'pagesRead', work);
    };
    const pages = [0, 900_000].map((skipped) => cold(() => expect(nth(table, skipped)).toBe(skipped)));
    const parts = { from: integer(50_000), below: integer(950_000) };
    pages.push(cold(() => expect(tally(table, parts)).toEqual([900_000, 900_000, 1_800_000, 0])));
    expect(pages).toEqual([7, 10, 7]);
    ok(am, am.END());
  });
});

describe('directories of every kind', () => {
  const KINDS: [string, RuleParts, number][] = [
    ['counted', { dids: [2, 1], sums: [column(1)] }, RuleFlag.Counted],
    ['function', TAGS, RuleFlag.Function],
    ['hashed', { dids: [2] }, RuleFlag.Hashed],
    ['partial', { dids: [2, 1], where: [Operation.Remainder, column(1), integer(2)] }, 0],
    ['words', { dids: [2] }, RuleFlag.Words],
  ];
  const lookUp = (table: Table): number[][] => KINDS.map(([name]) => idsIn(table, equal(name, 'n7')).sort());

  function addAll(table: Table): void {
    ok(table.am, table.am.REGISTER('tags'));
    for (const [name, parts, flags] of KINDS) {
      if (parts === TAGS) ok(table.am, table.am.SETKEYS(keyLists(range(900).map((id) => [`n${id % 300}`]))));
      addDirectory(table, name, parts, flags);
    }
  }

  function loaded(structure: number): Table {
    const table = Table.create(openFile({ cacheBytes: 1 }).am, structure);
    table.load(range(900).map((id) => note(id, `n${id % 300}`)));
    return table;
  }

  test.each(STRUCTURES)('outlast a rollback, RESTRUCTURE, COMPACT and BACKUP when $name', ({ structure }) => {
    const table = loaded(structure);
    const { am, rid } = table;
    const expected = KINDS.map(() => [307, 607, 7]);
    const copy = join(temporaryDirectory(), 'copy');
    addAll(table);
    const undone = (work: () => unknown): number => {
      ok(am, am.TXBEGIN());
      work();
      return am.TXROLLBACK();
    };
    for (const step of [
      () => undone(() => table.candidates().map(({ tid }) => table.delete(tid))),
      () => undone(() => KINDS.map(([name]) => ok(am, am.DROPRULE(rid, name)))),
      () => undone(() => ok(am, am.DESTROY(rid))),
      () => am.RESTRUCTURE(rid, 1 + ((structure + 1) % 3)),
      () => am.COMPACT(),
      () => am.BACKUP(copy) || am.END() || am.BEGIN(copy),
    ]) {
      ok(am, step());
      assertSound(am);
      expect(lookUp(table)).toEqual(expected);
    }
    ok(am, am.END());
  });

  test('give their pages back when they are dropped, rolled back or destroyed', () => {
    const table = loaded(Structure.Indexed);
    const { am, rid } = table;
    const used = (): number => statsOf(am).pages - statsOf(am).freePages;
    // The first rule also pays for the first page of `relam_rules`.
    addDirectory(table, 'first', { dids: [1] });
    ok(am, am.DROPRULE(rid, 'first'));
    const before = used();
    ok(am, am.TXBEGIN());
    addAll(table);
    expect(used()).toBeGreaterThan(before + 20);
    ok(am, am.TXROLLBACK());
    expect([used(), ruleNames(table)]).toEqual([before, []]);
    addAll(table);
    for (const [name] of KINDS) ok(am, am.DROPRULE(rid, name));
    expect(used()).toBe(before);
    addAll(table);
    ok(am, am.DESTROY(rid));
    expect(used()).toBeLessThan(before);
  });
});

test('a rule whose parts do not go together is refused', () => {
  const table = notes(Structure.Indexed, 'a');
  const { am, rid } = table;
  const add = (kind: number, flags: number, target: number, parts: RuleParts): number =>
    am.ADDRULE(rid, 'rule', kind, flags, target, ruleProgram(parts));
  const { Directory, Check, Reference } = RuleKind;
  const one = { dids: [1] };
  for (const status of [
    add(3, 0, 0, one),
    add(Directory, 128, 0, one),
    add(Directory, RuleFlag.Cascade, 0, one),
    add(Directory, RuleFlag.Hashed | RuleFlag.Counted, 0, one),
    add(Directory, 0, rid, one),
    add(Directory, 0, 0, {}),
    add(Directory, 0, 0, { dids: range(33).fill(1) }),
    add(Directory, 0, 0, { ...one, sums: [column(0)] }),
    add(Directory, RuleFlag.Counted, 0, { dids: [2], sums: [column(0)] }),
    add(Directory, RuleFlag.Counted, 0, { ...one, sums: range(3).map(() => column(0)) }),
    add(Directory, RuleFlag.Words, 0, one),
    add(Directory, RuleFlag.Function, 0, one),
    add(Directory, 0, 0, { ...one, ...TAGS }),
    add(Check, 0, 0, one),
    add(Reference, 0, 0, one),
    add(Reference, 0, rid, { dids: [2] }),
    add(Reference, 0, rid, { dids: [1, 1] }),
    add(Reference, 0, rid, { ...one, where: column(0) }),
  ])
    expect(status).toBe(35230);
  expect([add(Directory, 0, 0, { dids: [3] }), add(Check, 0, 0, { where: Operation.RowNumber })]).toEqual([
    35227, 35224,
  ]);
  expect([add(Reference, 0, 1, one), add(Reference, 0, rid + 1, one)]).toEqual([35213, 35001]);
  expect([add(Directory, 0, 0, one), add(Directory, 0, 0, one), am.DROPRULE(rid, 'other')]).toEqual([0, 35220, 36101]);
});

test('a relation takes as many rules as the limit, and no more', () => {
  const table = notes();
  const where = [Operation.NotEqual, column(0), integer(Limit.Rules)];
  ok(table.am, table.am.TXBEGIN());
  for (const index of range(Limit.Rules)) ok(table.am, tryCheck(table, `check ${index}`, [1], where));
  expect(tryDirectory(table, 'one more', { dids: [1] })).toBe(35230);
  expect([table.tryInsert(note(1)), table.tryInsert(note(Limit.Rules))]).toEqual([0, 4231]);
});
