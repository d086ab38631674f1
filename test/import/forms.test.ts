import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { DATA } from '../cli/relam.js';
import { db, load, rows, valuesOf } from './imported.js';

const FORMS = fileURLToPath(new URL('forms', import.meta.url));

test.each(readdirSync(FORMS))('%s gives the same relation as every other form', (fileName) => {
  const { columns } = load(readFileSync(join(FORMS, fileName)), { fileName });
  expect(columns.map(({ name, type }) => `${name} ${type}`).join()).toBe(
    'name text,town text,count integer,price float64,since timestamp',
  );
  expect(rows()).toEqual([
    { name: 'Zoë “Z”', town: 'Köln', count: 1200, price: 1234.5, since: new Date('2024-01-31') },
    { name: '5" nail', town: null, count: 7, price: 0.25, since: new Date('2023-12-01') },
    { name: 'Two\nlines, €', town: ' Århus ', count: -3, price: null, since: new Date('2024-02-29') },
  ]);
  expect(db.relation('r').attribute('since', 'format')).toBe('YYYY-MM-DD');
});

test.each(readdirSync(DATA).filter((name) => /\.[ct]sv$/.test(name)))('%s agrees with another parser', (fileName) => {
  const bytes = readFileSync(join(DATA, fileName));
  const expected: string[][] = parse(bytes, { delimiter: fileName.endsWith('.tsv') ? '\t' : ',', bom: true });
  const header = expected.shift() as string[];
  const report = load(bytes, { fileName });
  expect([report.rows, report.columns.map(({ name }) => name)]).toEqual([expected.length, header]);
  const stored = rows();
  for (const [index, { name, type }] of report.columns.entries()) {
    const cells = expected.map((row) => row[index]);
    const filled = cells.filter((cell) => cell !== '');
    const isNumber = filled.every((cell) => Number.isFinite(Number(cell)) && !/^0\d/.test(cell));
    const isTime = filled.every((cell) => /^\d{4}[-/]\d\d[-/]\d\d/.test(cell));
    const instant = (cell: string): number => Date.parse(cell.length > 10 ? `${cell}Z` : cell);
    expect(type, name).toMatch(isNumber ? /integer|float64/ : isTime ? 'timestamp' : 'text');
    const read = isNumber ? Number : isTime ? instant : String;
    const wrong = cells.findIndex(
      (cell, row) => (stored[row][name]?.valueOf() ?? null) !== (cell === '' ? null : read(cell)),
    );
    expect(wrong, name).toBe(-1);
  }
});

describe('the header', () => {
  const namesIn = (text: string): string[] => load(text).columns.map(({ name }) => name);

  test.each([
    [',a,a,a_2,,b\n1,x,x,x,x,x\n', ['column1', 'a', 'a_3', 'a_2', 'column5', 'b']],
    ['name,,\nBob,1,2\n', ['name', 'column2', 'column3']],
    ['Report\ncountry,2019,2020\nPeru,1,2\n', ['country', '2019', '2020']],
    ['# made by a tool, v2\na,b,c\nx,y,z\nx,y,z\n', ['a', 'b', 'c']],
    ['"Cost\nTotal $",b\n1,2\n', ['Cost Total $', 'b']],
    ['price\n1,5\n2,25\n', ['price']],
    ['name\nSmith, John\nDoe, Jane\n', ['name']],
    ['a;b\n', ['a', 'b']],
  ])('of %j', (text, names) => expect(namesIn(text)).toEqual(names));

  test('may have names that JavaScript gives a meaning', () => {
    load('__proto__,constructor,2,1\na,b,c,d\n');
    expect(Object.entries(db.relation('r').toArray()[0]).sort()).toEqual([
      ['1', 'd'],
      ['2', 'c'],
      ['__proto__', 'a'],
      ['_row', 1],
      ['constructor', 'b'],
    ]);
  });

  test('is not taken for a title when it is too short', () => {
    expect(() => load('a,b\n1,2,3\n4,5,6\n')).toThrow('line 2: the row has 3 fields and the header has 2');
  });

  test('is doubted when it is numbers, and may be absent', () => {
    expect(load('1,2\n3,4\n', { as: 'doubted' }).notes.join()).toContain('--no-header');
    load('1,2\n3,4\n', { header: false });
    expect(rows()).toEqual([
      { column1: 1, column2: 2 },
      { column1: 3, column2: 4 },
    ]);
  });
});

test('options overrule each guess', () => {
  load(Buffer.from('an "odd\nx;y:z\n\xb3;1:2\n', 'latin1'), { encoding: 'windows-1250', delimiter: ':', skip: 1 });
  expect(rows()).toEqual([{ 'x;y': 'ł;1', z: 2 }]);
});

test('a single letter of Windows-1252 is found at the end of a long file', () => {
  expect(load(Buffer.from(`a\n${'plain text\n'.repeat(20_000)}\x80\xe9\n`, 'latin1')).encoding).toBe('windows-1252');
  expect(valuesOf('a').at(-1)).toBe('€é');
});

test('a row of totals is kept, and pointed out', () => {
  expect(load('a,b\nx,1\nTotal,1\n')).toMatchObject({
    rows: 2,
    notes: [expect.stringContaining('line 3 looks like a total')],
  });
});

test.each([
  ['', 'the file is empty'],
  ['relam db\r\n\x1a\n', 'a relam database'],
  ['PK\x03\x04', 'a spreadsheet or a zip archive'],
  ['a\n\xc3\xa9\n\xff\n', 'line 3: these bytes are not UTF-8'],
  ['a,b\n1,2\n3,"open\n4,5\n', 'line 3: a quote is opened and never closed'],
  ['[{"a":1},\n{"a":2}', 'line 2: the JSON is cut short'],
  ['[{"a":1}\n{"a":2}]', 'line 2: this is not JSON'],
  ['[{"a":1},\n7]', 'line 2: each row must be an object'],
  ['{"a":1}\n{"a":1,"a":2}', 'line 2: the object has two members called "a"'],
  ['{"a":"\\ud800"}', 'lone surrogate'],
  [`${'a,'.repeat(2000)}a\n`, 'more than 2,000 columns'],
])('bad file %# is refused by its cause', (content, message) => {
  expect(() => load(Buffer.from(content, 'latin1'))).toThrow(message);
  expect(db.relations()).toEqual([]);
});
