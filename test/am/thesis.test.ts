// The thesis's worked examples: those of 3.4.1 on the SUPPLIER relation, and the operators of 4.3, built as it says.

import { type Am, Compare, DomainType, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { costOf, ok, openFile, openMemory, STRUCTURES, statsOf } from '../support/instances.js';
import { range } from '../support/random.js';
import { addDirectory } from '../support/rules.js';
import { type Row, type Specification, Table } from '../support/table.js';

const chars = (name: string, length: number, key = 0) => ({ name, type: DomainType.Chars, length, key });
const number = (name: string) => ({ name, type: DomainType.Integer, length: 4 });

/** `figure` has the tuples between commas, and their values between blanks. */
function load(am: Am, structure: number, name: string, domains: Specification, figure: string): Table {
  const table = Table.create(am, structure, domains, name);
  const parse = (value: string, index: number) => [domains[index].name, /^\d+$/.test(value) ? Number(value) : value];
  table.insertAll(figure.split(', ').map((line) => Object.fromEntries(line.split(' ').map(parse))));
  return table;
}

const show = (rows: Row[]): string => rows.map((row) => Object.values(row).join(' ')).join(', ');

describe('the SUPPLIER relation of Figure 14', () => {
  const SUPPLIER = [chars('S#', 2), chars('SNAME', 40, -1), number('STATUS'), chars('CITY', 12)];
  const FIGURE = 'S5 ADAMS 30 ATHENS, S2 BLAKE 10 PARIS, S4 CLARK 20 LONDON, S3 JONES 30 PARIS, S1 SMITH 20 LONDON';

  /** The others live elsewhere. The cache is empty when this returns. */
  function suppliers(others: number, hasDirectory = true): Table {
    const { am, reopen } = openFile();
    const table = load(am, Structure.Indexed, 'SUPPLIER', SUPPLIER, FIGURE);
    table.load(range(others).map((index) => ({ 'S#': '', SNAME: `K${index}`, STATUS: 0, CITY: `O${index % 100}` })));
    if (hasDirectory) addDirectory(table, 'CITY', { dids: [4] });
    reopen();
    table.info();
    return table;
  }

  const pagesRead = (table: Table, work: () => unknown): number => costOf(table.am, 'pagesRead', work);
  const inParis = (table: Table): Row[] =>
    table.candidates(table.setScan(Compare.Equal, 4, { CITY: 'PARIS' })).map(({ row }) => row);

  test('is in the order S5, S4, S1, S2, S3 by the CITY directory', () => {
    const table = suppliers(0);
    const rows = table.rows(table.setScan(Compare.GreaterOrEqual, 4, { CITY: '' }));
    expect(rows.map((row) => row['S#'])).toEqual(['S5', 'S4', 'S1', 'S2', 'S3']);
  });

  test('example 1: FINDTID of SNAME = JONES goes by the index', () => {
    const table = suppliers(20_000);
    const find = () => expect(table.get(table.find({ SNAME: 'JONES' }))['S#']).toBe('S3');
    expect(pagesRead(table, find)).toBeLessThanOrEqual(6);
  });

  test('example 2: SETSCAN of CITY = PARIS takes the directory by itself, and GETNEXT is called twice', () => {
    const [table, plain] = [suppliers(20_000), suppliers(20_000, false)];
    const scan = () => expect(show(inParis(table))).toBe('S2 BLAKE 10 PARIS, S3 JONES 30 PARIS');
    expect(pagesRead(table, scan)).toBeLessThanOrEqual(6);
    expect(pagesRead(plain, () => inParis(plain))).toBeGreaterThan(statsOf(plain.am).pages * 0.9);
  });

  test('example 3: SETSCAN of STATUS = 20 has no directory, and GETNEXT is called five times', () => {
    const table = suppliers(0);
    expect(show(table.candidates(table.setScan(Compare.Equal, 3, { STATUS: 20 })).map(({ row }) => row))).toBe(FIGURE);
  });
});

describe.each(STRUCTURES)('the operators, on relations that are $name', ({ structure }) => {
  const PARTS = [chars('P#', 2, -1), chars('PNAME', 8), chars('COLOR', 8), number('WEIGHT')];
  const SUPPLIES = [chars('S#', 2, 1), chars('P#', 2, 2), number('QTY')];

  const parts = (): Table =>
    load(
      openMemory(),
      structure,
      'PARTS',
      PARTS,
      'P1 Nut Red 12, P2 Bolt Green 17, P3 Screw Blue 17, P4 Screw Red 14, P5 Cam Blue 12, P6 Cog Red 19',
    );

  test('Figure 17: restrict', () => {
    const table = parts();
    const result = Table.create(table.am, Structure.Indexed, PARTS, 'RESULT');
    for (const { row } of table.candidates(table.setScan(Compare.Greater, 4, { WEIGHT: 15 })))
      if ((row.WEIGHT as number) > 15) result.insert(row);
    expect(show(result.rows())).toBe('P2 Bolt Green 17, P3 Screw Blue 17, P6 Cog Red 19');
  });

  test('Figure 19: project, with INSERT refusing the duplicates', () => {
    const table = parts();
    const result = Table.create(table.am, Structure.Indexed, [chars('COLOR', 8, -1)], 'RESULT');
    expect(table.candidates().map(({ row }) => result.tryInsert({ COLOR: row.COLOR }))).toEqual([
      0, 0, 0, 4101, 4101, 4101,
    ]);
    expect(show(result.rows())).toBe('Blue, Green, Red');
  });

  test.each([false, true])('Figure 20: join, by two scans at once; with a directory: %s', (hasDirectory) => {
    const table = parts();
    const { am } = table;
    const supplies = load(
      am,
      structure,
      'SUPPLIER-PARTS',
      SUPPLIES,
      'S1 P1 3, S1 P2 2, S1 P3 4, S1 P4 2, S1 P5 1, S1 P6 1, S2 P1 3, S2 P2 4, S3 P3 4, S3 P5 2, S4 P2 2, S4 P4 3, S4 P5 4, S5 P5 5',
    );
    if (hasDirectory) addDirectory(supplies, 'P#', { dids: [2] });
    const joined = [chars('P#', 2, 1), ...PARTS.slice(1), chars('SP.P#', 2), chars('S#', 2, 2), number('QTY')];
    const result = Table.create(am, Structure.Indexed, joined, 'RESULT');
    let fetched = 0;
    for (let { first: next, code } = table.setScan(), part: Row; next !== 0; ) {
      ({ row: part, next, code } = table.getNext(next, code));
      for (const { row } of supplies.candidates(supplies.setScan(Compare.Equal, 2, { 'P#': part['P#'] }))) {
        fetched++;
        if (row['P#'] === part['P#']) ok(am, result.tryInsert({ ...part, ...row, 'SP.P#': row['P#'] }));
      }
    }
    expect(fetched).toBe(hasDirectory ? 14 : 6 * 14);
    expect(show(result.rows()).split(', ')).toEqual([
      'P1 Nut Red 12 P1 S1 3',
      'P1 Nut Red 12 P1 S2 3',
      'P2 Bolt Green 17 P2 S1 2',
      'P2 Bolt Green 17 P2 S2 4',
      'P2 Bolt Green 17 P2 S4 2',
      'P3 Screw Blue 17 P3 S1 4',
      'P3 Screw Blue 17 P3 S3 4',
      'P4 Screw Red 14 P4 S1 2',
      'P4 Screw Red 14 P4 S4 3',
      'P5 Cam Blue 12 P5 S1 1',
      'P5 Cam Blue 12 P5 S3 2',
      'P5 Cam Blue 12 P5 S4 4',
      'P5 Cam Blue 12 P5 S5 5',
      'P6 Cog Red 19 P6 S1 1',
    ]);
  });
});
