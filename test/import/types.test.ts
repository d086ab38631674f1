import type { Value } from 'relam';
import type { ImportOptions } from 'relam/import';
import { timePrinter } from 'relam/language';
import { afterEach, expect, test, vi } from 'vitest';
import { db, load, rows, valuesOf } from './imported.js';

afterEach(() => void vi.unstubAllEnvs());

function column(cells: string[], options?: ImportOptions): { type: string; values: Value[]; notes: string } {
  const { columns, notes } = load(`k,v\n${cells.map((cell) => `x,"${cell}"\n`).join('')}`, options);
  return { type: columns[1].type, values: valuesOf('v'), notes: notes.join('\n') };
}

test.each([
  ['00501', '10001'],
  ['0E1', '123'],
  ['1E5', '200'],
  ['+15551234567', '+442071234567'],
  ['12345678901234567890', '1'],
  ['9007199254740993', '0.5'],
  ['0.12345678901234567891', '1'],
  ['1e+999', '1.5'],
  ['1e-999', '1.5'],
  ['NA', 'None', 'Namibia'],
  ['1', 'NA'],
  [' padded ', '  '],
  ['555 123 456', '555 987 654'],
  ['192.168.100.200', '10.100.100.100'],
  ['1.5', '2,5'],
  ['0x1F', 'Infinity'],
  ['2024-02-30', '2024-01-01'],
  ['2024-01-01T00:00:00.000001Z'],
  ['13/01/2024', '01/13/2024'],
  ['1/2/24'],
  ['true', '1'],
])('%s and its fellows stay text', (...cells) => expect(column(cells)).toMatchObject({ type: 'text', values: cells }));

test.each<[string[], string, Value[]]>([
  [['1', '', ' -2 ', '9007199254740991'], 'integer', [1, null, -2, 9007199254740991]],
  [['9007199254740993', '-9223372036854775808'], 'int64', [9007199254740993n, -(2n ** 63n)]],
  [['.5', '1E5', '2.5e-7', '-0'], 'float64', [0.5, 1e5, 2.5e-7, -0]],
  [['0.30000000000000004', '1.000000000000000056e-01'], 'float64', [0.30000000000000004, 0.1]],
  [['+1', '-2'], 'integer', [1, -2]],
  [['1,234,567', '1,234', '12,34,567'], 'integer', [1234567, 1234, 1234567]],
  [['1,234', '0,5'], 'float64', [1.234, 0.5]],
  [["1'234.5"], 'float64', [1234.5]],
  [['1.234'], 'float64', [1.234]],
  [['TRUE', 'false'], 'boolean', [true, false]],
  [
    ['1/31/2024 12:05 AM', '2/1/2024 1:05 PM'],
    'timestamp',
    [new Date('2024-01-31T00:05Z'), new Date('2024-02-01T13:05Z')],
  ],
  [['2024-01-01', '2024-01-01T02:00+02:00'], 'timestamp', [new Date('2024-01-01'), new Date('2024-01-01')]],
  [['', ''], 'text', [null, null]],
])('%j is %s', (cells, type, values) => expect(column(cells)).toMatchObject({ type, values }));

test('the last value of a long file decides as much as the first', () => {
  const { columns, notes } = load(`a,b,c\n${'1,1,1\n'.repeat(40_000)}1.5,n/a,9007199254740993\n`);
  expect(columns.map(({ type }) => type)).toEqual(['float64', 'text', 'int64']);
  expect(notes).toEqual(['column "b" is text: line 40002 has "n/a"; if that means no value, use --null "n/a"']);
});

test.each([
  ['2024-03-10', '2024-03-10T00:00Z'],
  ['0050-03-10', '0050-03-10T00:00Z'],
  ['2024-03-10 02:30', '2024-03-10T02:30Z'],
  ['2024/03/10 02:30:00', '2024-03-10T02:30Z'],
  ['2024-03-10T02:30:00.120000', '2024-03-10T02:30:00.120Z'],
  ['2024-03-10T02:30:00.5Z', '2024-03-10T02:30:00.500Z'],
  ['1969-12-31T23:30:00-03:30', '1970-01-01T03:00Z'],
])('%s is one instant in any zone, and prints as it came', (text, instant) => {
  vi.stubEnv('TZ', 'America/Los_Angeles');
  expect(column([text]).values).toEqual([new Date(instant)]);
  expect(timePrinter(db.relation('r').attribute('v', 'format'))(new Date(instant))).toBe(text);
});

test('a time that its pattern would cut prints in full', () => {
  expect(timePrinter('YYYY-MM-DD')(new Date(1))).toBe('1970-01-01T00:00:00.001Z');
});

test('what cannot be told is refused, with the column and the flag', () => {
  expect(() => column(['1,234'])).toThrow(/line 2: column "v" has "1,234".*--decimal/);
  expect(() => load('a;b\nx;1.234\n')).toThrow(/column "b" has "1.234".*--decimal/);
  expect(() => load('a,b\n"1,5",1.234\n')).toThrow(/column "b" has "1.234".*--decimal/);
  expect(() => column(['01/02/2024'])).toThrow(/column "v" has "01\/02\/2024".*--dates/);
});

test.each<[string, ImportOptions, Value]>([
  ['1,234', { decimal: '.' }, 1234],
  ['1,234', { decimal: ',' }, 1.234],
  ['1,234', { types: { v: 'text' } }, '1,234'],
  ['01/02/2024', { dates: 'dmy' }, new Date('2024-02-01')],
  ['01/02/2024', { dates: 'mdy' }, new Date('2024-01-02')],
  ['007', { types: { v: 'integer' } }, 7],
  ['1E5', { types: { v: 'float64' } }, 1e5],
  ['\\x00ff', { types: { v: 'bytes' } }, new Uint8Array([0, 255])],
  ['NA', { nulls: ['NA'] }, null],
])('%s is settled by %j', (cell, options, value) => expect(column([cell], options).values).toEqual([value]));

test('another column settles a doubt', () => {
  load('a;b;c;d\n1.234;0,5;01/02/2024;13/02/2024\n');
  expect(rows()).toMatchObject([{ a: 1234, c: new Date('2024-02-01') }]);
});

test('amounts stay text, and the report says so', () => {
  expect(column(['$1.50', '$2'])).toMatchObject({ type: 'text', notes: expect.stringContaining('"$1.50"') });
});

test('JSON keeps its own types and every digit', () => {
  load('{"s":"12","e":"","n":9007199254740993,"m":1.50,"o":{"x": [1]},"":1}\n{"m":"x","late":true}');
  expect(rows()).toEqual([
    { s: '12', e: '', n: 9007199254740993n, m: '1.50', o: '{"x": [1]}', column6: 1, late: null },
    { s: null, e: null, n: null, m: 'x', o: null, column6: null, late: true },
  ]);
});
