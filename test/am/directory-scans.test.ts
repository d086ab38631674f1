// SETSCAN and GETNEXT in the order of a directory.

import { Compare, DomainType, Operation, RuleFlag, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { checkCriterion } from '../support/criteria.js';
import { ok, openMemory, STRUCTURES } from '../support/instances.js';
import { COMPARISONS, compareValues, satisfies } from '../support/order.js';
import { column } from '../support/programs.js';
import { range } from '../support/random.js';
import { addDirectory } from '../support/rules.js';
import { AWKWARD_ROWS, EVERY_TYPE } from '../support/samples.js';
import { type Found, type Scan, Table } from '../support/table.js';

const integer = (name: string, key = 0) => ({ name, type: DomainType.Integer, length: 4, key });

/** Tuple `id` has the rank `10 * id`. */
function ranked(count: number): { table: Table; tids: number[] } {
  const table = Table.create(openMemory(), Structure.Hashed, [integer('id', -1), integer('rank'), integer('other')]);
  const tids = table.insertAll(range(count).map((id) => ({ id, rank: 10 * id, other: id })));
  addDirectory(table, 'by rank', { dids: [2] });
  return { table, tids };
}

const setRank = (table: Table, id: number, rank: number): void =>
  table.replace(table.find({ id }), { id, rank, other: id });
const below = (table: Table, rank: number): Scan => table.setScan(Compare.Less, 2, { rank });

/** Runs a scan as the thesis's programs do, with `visit` between its calls, and returns the ids that it gave. */
function walk(table: Table, { first, last, code }: Scan, visit: (id: number) => unknown): number[] {
  const ids: number[] = [];
  for (let tid = first; tid !== 0 && ids.length < 1000; ) {
    const step = table.getNext(tid, code);
    ids.push(step.row.id as number);
    visit(step.row.id as number);
    [tid, code] = [tid === last ? 0 : step.next, step.code];
  }
  return ids;
}

test.each(EVERY_TYPE.slice(1))('a directory on $name gives the matches of every comparison, in order', ({ name }) => {
  const table = Table.create(openMemory(), Structure.Hashed, EVERY_TYPE);
  const index = table.domains.findIndex((domain) => domain.name === name);
  const domain = table.domains[index];
  table.load(AWKWARD_ROWS);
  const all = table.candidates();
  for (const flags of [0, RuleFlag.Counted, RuleFlag.Hashed]) {
    addDirectory(table, 'directory', { dids: [index + 1] }, flags);
    for (const compare of flags === RuleFlag.Hashed ? [Compare.Equal] : COMPARISONS.slice(0, 5)) {
      for (const probe of AWKWARD_ROWS.slice(0, 11)) {
        const candidates = checkCriterion(table, false, all, compare, index + 1, probe);
        if (domain.type === DomainType.Chars && compare !== Compare.Equal) continue;
        const order = (left: Found, right: Found): number => compareValues(domain, left.row[name], right.row[name]);
        const matches = all.filter((found) => satisfies(compare, order(found, { tid: 0, row: probe })));
        expect(candidates.map(({ tid }) => tid)).toEqual(matches.sort(order).map(({ tid }) => tid));
      }
    }
    ok(table.am, table.am.DROPRULE(table.rid, 'directory'));
  }
});

test('a range of fixed characters misses nothing around bytes below a blank', () => {
  const domains = [integer('id', -1), { name: 'code', type: DomainType.Chars, length: 3 }];
  const table = Table.create(openMemory(), Structure.Indexed, domains);
  const letters = ['\0', '\x01', ' ', 'a'];
  const rows = range(64).map((id) => ({ id, code: letters[id >> 4] + letters[(id >> 2) & 3] + letters[id & 3] }));
  table.load(rows);
  addDirectory(table, 'by code', { dids: [2] });
  const all = table.candidates();
  for (const row of rows) {
    const [equal] = COMPARISONS.map((compare) => checkCriterion(table, false, all, compare, 2, row));
    expect(equal).toHaveLength(1);
  }
});

describe.each(STRUCTURES)('in a relation that is $name, SETSCAN', ({ structure }) => {
  test.each<[string, Parameters<typeof addDirectory>[2], number, Compare, number]>([
    ['takes a directory that its domain leads', { dids: [2, 1] }, 0, Compare.Less, 3],
    ['takes a hashed one for =', { dids: [2] }, RuleFlag.Hashed, Compare.Equal, 1],
    ['passes over a hashed one for <', { dids: [2] }, RuleFlag.Hashed, Compare.Less, 10],
    ['passes over a hashed one of two domains', { dids: [2, 1] }, RuleFlag.Hashed, Compare.Equal, 10],
    ['passes over one that another domain leads', { dids: [1, 2] }, 0, Compare.Equal, 10],
    ['passes over a partial one', { dids: [2], where: column(0) }, 0, Compare.Equal, 10],
    ['passes over one on an expression', { dids: [2], keys: [[Operation.Not, column(0)]] }, 0, Compare.Equal, 10],
    ['passes over any for ≠', { dids: [2] }, 0, Compare.NotEqual, 10],
  ])('%s', (_title, parts, flags, compare, count) => {
    const table = Table.create(openMemory(), structure, [integer('id', -1), integer('rank')]);
    table.load(range(10).map((id) => ({ id, rank: 9 - id })));
    addDirectory(table, 'directory', parts, flags);
    expect(checkCriterion(table, false, table.candidates(), compare, 2, { rank: 3 })).toHaveLength(count);
  });
});

describe('between two calls of GETNEXT', () => {
  test('deleting each tuple, and inserting behind it, disturbs nothing', () => {
    const { table, tids } = ranked(600);
    const ids = walk(table, below(table, 5000), (id) => {
      table.delete(tids[id]);
      table.insert({ id: -1 - id, rank: 10 * id - 1, other: 0 });
    });
    expect(ids).toEqual(range(500));
  });

  test('a tuple that is moved ahead as it is given is not given again', () => {
    const { table } = ranked(20);
    expect(walk(table, below(table, 1000), (id) => setRank(table, id, 10 * id + 25))).toEqual(range(20));
  });

  test('that holds however many short scans come and go meanwhile', () => {
    const { table } = ranked(200);
    const ids = walk(table, below(table, 9000), (id) => {
      setRank(table, id, 10 * id + 25);
      below(table, 50);
    });
    expect(ids).toEqual(range(200));
  });

  test.each([-5, 75])('the next tuple may move to %d: it is given once, and the scan keeps its place', (rank) => {
    const { table } = ranked(10);
    expect(walk(table, below(table, 1000), (id) => id === 2 && setRank(table, 3, rank))).toEqual(range(10));
  });

  test('the last candidate may move back, and the scan does not end early', () => {
    const { table } = ranked(10);
    const ids = walk(table, below(table, 75), (id) => id === 1 && setRank(table, 7, 35));
    expect(ids).toEqual([0, 1, 2, 3, 4, 5, 6, 8, 9]);
  });

  test('a scan that has lost its slot goes on, unless its next tuple has moved', () => {
    const { table } = ranked(10);
    const crowd = (): unknown => range(64).map(() => table.setScan(Compare.Equal, 2, { rank: 90 }));
    expect(walk(table, below(table, 1000), crowd)).toEqual(range(10));
    const { first, code } = below(table, 1000);
    crowd();
    setRank(table, 0, 35);
    expect(table.am.GETNEXT(table.rid, first, code, new Uint8Array(12), table.out)).toBe(9100);
  });

  test('other rules, RESTRUCTURE and a rollback leave the scan alone', () => {
    const { table, tids } = ranked(10);
    const { am, rid } = table;
    const ids = walk(table, below(table, 1000), (id) => {
      addDirectory(table, `added ${id}`, { dids: [3] });
      ok(am, am.RESTRUCTURE(rid, 1 + (id % 3)));
      ok(am, am.TXBEGIN());
      for (const tid of tids) table.delete(tid);
      ok(am, am.TXROLLBACK());
    });
    expect(ids).toEqual(range(10));
  });

  test('the code of a dropped directory is refused, even when another has taken its page', () => {
    const { table } = ranked(10);
    const { am, rid, out } = table;
    const { first, code } = table.setScan(Compare.Greater, 2, { rank: 25 });
    ok(am, am.DROPRULE(rid, 'by rank'));
    expect(am.GETNEXT(rid, first, code, new Uint8Array(12), out)).toBe(9100);
    addDirectory(table, 'by other', { dids: [3] });
    expect(am.GETNEXT(rid, first, code, new Uint8Array(12), out)).toBe(9100);
  });
});

test('a code is good only with the TID that it came with', () => {
  const { table, tids } = ranked(10);
  const { first, code } = below(table, 1000);
  const step = (tid: number, given: number) => table.am.GETNEXT(table.rid, tid, given, new Uint8Array(12), table.out);
  expect([step(tids[5], code), step(first, code + 1), step(first, code), step(first, code)]).toEqual([
    9100, 9100, 0, 0,
  ]);
  expect(table.out[0]).toBe(tids[1]);
});
