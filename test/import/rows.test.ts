import { RelamError, t } from 'relam';
import { type ImportOptions, importFile, type Rejection } from 'relam/import';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { db, load, rows, valuesOf } from './imported.js';

afterEach(() => void vi.unstubAllGlobals());

describe('_row', () => {
  const stored = (): unknown[] => db.relation('r').orderBy('_row').toArray();

  test('keeps equal rows, and goes on counting', () => {
    load('a\nx\nx\n');
    expect(load('a\nx\n')).toMatchObject({ created: false, rows: 1 });
    expect(stored()).toEqual([1, 2, 3].map((_row) => ({ _row, a: 'x' })));
  });

  test("is the file's own if that counts upwards", () => {
    load('_row,a\n2,x\n5,y\n');
    expect(stored()).toEqual([
      { _row: 2, a: 'x' },
      { _row: 5, a: 'y' },
    ]);
  });

  test("is not the file's own otherwise", () => {
    load('_row\n2\n2\n');
    expect(stored()).toEqual([1, 2].map((_row) => ({ _row, _row_2: 2 })));
  });
});

describe('a bad row, far into a file, leaves the database as it was', () => {
  const good = Array.from({ length: 15_000 }, (_, index) => `${index + 1},"two\nlines",1\n`).join('');

  test.each([
    ['20000,x', 'the row has 2 fields and the header has 3: column "n" is missing after "x"'],
    ['20000,x,y,', 'the row has 4 fields'],
    ['7,x,1', 'relation "r": there is already a row with the key { "id": 7 }'],
    [',x,1', 'column "id" is empty, and must have a value'],
    ['20000,x,1.5', 'column "n" is integer, and cannot hold "1.5"'],
  ])('%s', (line, message) => {
    load('id,note,n\n0,first,0\n', { key: ['id'] });
    expect(() => load(`id,note,n\n${good}${line}\n`)).toThrow(`line 30002: ${message}`);
    expect(rows()).toEqual([{ id: 0, note: 'first', n: 0 }]);
  });

  test('and no new relation', () => {
    const attempt = (): unknown => load('id\n1\n1\n', { key: ['id'] });
    expect(attempt).toThrow(expect.objectContaining({ line: 3, code: 'DUPLICATE_KEY', status: 4101 }));
    expect(attempt).toThrow(RelamError);
    expect(db.relations()).toEqual([]);
  });
});

test.each([
  ['skip', { rows: 2, skipped: 2, replaced: 0 }, ['first', 'other']],
  ['replace', { rows: 2, skipped: 0, replaced: 2 }, ['third', 'other']],
] as const)('duplicates: %s', (duplicates, counts, values) => {
  expect(load('k,v\n1,first\n1,second\n2,other\n1,third\n', { key: ['k'], duplicates })).toMatchObject(counts);
  expect(valuesOf('v')).toEqual(values);
});

test('rejected rows are handed back in order, as they stood, and do not sway the types', () => {
  const rejected: Rejection[] = [];
  const report = load('k;v\r\n1;2\r\n"1";3\r\nx\r\n4;5\r\n', { key: ['k'], onReject: (row) => rejected.push(row) });
  expect(report).toMatchObject({ rows: 2, rejected: 2 });
  expect(rejected).toEqual([
    { line: 3, text: '"1";3', header: 'k;v', reason: expect.stringContaining('already a row') },
    { line: 4, text: 'x', header: 'k;v', reason: expect.stringContaining('1 field') },
  ]);
  expect(valuesOf('k')).toEqual([1, 4]);
});

test('a broken line of JSON Lines spoils no other, even if it is the first', () => {
  const lines: number[] = [];
  load('{"a":\n{"a":2}\n', { fileName: 'r.jsonl', onReject: ({ line }) => lines.push(line) });
  expect([lines, rows()]).toEqual([[1], [{ a: 2 }]]);
});

describe('an existing relation', () => {
  const create = (): void => {
    const domains = { code: t.chars(3), size: t.int8().default(9), share: t.float32().nullable() };
    db.relation('r', { domains, key: ['code'] }).check('positive', (row) => row.size.gt(0));
  };

  test('takes columns by name, in its own types, with its defaults', () => {
    create();
    load('share,code\n0.1,007\n');
    load('1,,\n2,3,0.5\n', { header: false });
    expect(rows()).toEqual([
      { code: '007', size: 9, share: Math.fround(0.1) },
      { code: '1', size: 9, share: null },
      { code: '2', size: 3, share: 0.5 },
    ]);
  });

  test.each<[string, ImportOptions, string | RegExp]>([
    ['code,Size\na,1', {}, 'no domain for column "Size"; did you mean "size"?'],
    ['size\n1', {}, 'needs a column "code"'],
    ['code,size\na,128', {}, 'line 2: column "size" is int8, and cannot hold "128"'],
    ['code,share\na,0.123456789', {}, 'line 2: column "share" is float32'],
    ['code\nlong', {}, /line 2: .*"code" cannot hold "long"/],
    ['code,size\na,0', {}, /line 2: .*"positive"/],
    ['code\na', { key: ['size'] }, 'its key is "code"'],
    ['code\na', { types: { code: 'integer' } }, 'its domain "code" is chars'],
  ])('refuses %j', (text, options, message) => {
    create();
    expect(() => load(text, options)).toThrow(message);
    expect(rows()).toEqual([]);
  });
});

test.each<[object, string]>([
  [{ key: ['nmae'] }, '--key names "nmae", which is not a column; did you mean "name"?'],
  [{ types: { other: 'text' } }, '--type names "other"'],
  [{ types: { name: 'string' } }, 'cannot be "string"'],
  [{ encoding: 'klingon' }, 'no encoding called "klingon"'],
  [{ delimiter: '::' }, 'one character'],
  [{ skip: -1 }, 'a count of lines'],
  [{ as: undefined }, 'needs a name'],
])('the option %j is refused', (options, message) => expect(() => load('name\nx\n', options)).toThrow(message));

test("a File is read through a worker's FileReaderSync, with progress, and names its relation", () => {
  const bytes = Buffer.from('a\n1\n');
  const file = new File([bytes], 'My Data.CSV');
  expect(() => importFile(db, file)).toThrow('only in a worker');
  vi.stubGlobal(
    'FileReaderSync',
    class {
      readAsArrayBuffer = (): ArrayBuffer => new Uint8Array(bytes).buffer;
    },
  );
  const steps = new Set<string>();
  importFile(db, file, { onProgress: ({ phase, bytes, size }) => steps.add(`${phase} ${bytes}/${size}`) });
  expect([...steps]).toEqual(['encoding 4/4', 'types 4/4', 'loading 4/4']);
  expect(rows('My Data')).toEqual([{ a: 1 }]);
});
