import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { pointAt } from '../../host/cli/output/caret.js';
import { FORMATS, type OutputOptions, writeRows } from '../../host/cli/output/formats.js';
import type { Row } from '../../host/cli/output/values.js';
import { type Screen, screen } from './screen.js';

function written(rows: Row[], options: OutputOptions, terminal: Screen = screen()): Screen {
  const columns = Object.keys(rows[0] ?? { a: 0 }).map((name) => ({ name }));
  writeRows(terminal, columns, rows, options);
  return terminal;
}

const linesOf = (rows: Row[], terminal?: Screen): string[] =>
  written(rows, { format: 'table' }, terminal).out.text.trimEnd().split('\n');

describe('a table', () => {
  test('lines up points and wide characters', () => {
    const rows = [
      { city: '東京', size: 1234.5, n: 1n },
      { city: 'Köln', size: 7, n: null },
      { city: '👩‍🔬', size: -0.125, n: 20n },
    ];
    expect(linesOf(rows)).toEqual([
      'city      size     n',
      '────  ────────  ────',
      '東京  1234.5       1',
      'Köln     7      null',
      '👩‍🔬      -0.125    20',
    ]);
  });

  test('fits a terminal by cutting text, then by leaving out domains, and never cuts a number', () => {
    const rows = [{ note: '長'.repeat(50), id: 123456789012345, more: 'x'.repeat(50), last: true }];
    for (const width of [30, 41, 60, 80]) {
      const lines = linesOf(rows, screen(width));
      expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
      expect(lines[2]).toMatch(/^長+… +123456789012345/);
    }
    expect(linesOf(rows, screen(44)).at(-1)).toBe('1 row; no room for 1 more domain: last');
  });

  test('is not cut in a file, and has colour only where it is wanted', () => {
    expect(linesOf([{ a: 'x'.repeat(500) }])[2]).toHaveLength(500);
    expect(linesOf([{ a: null }], screen(80)).join()).not.toContain('\x1b');
    expect(linesOf([{ a: null }], screen(80, true))[2]).toBe('\x1b[2mnull\x1b[0m');
  });

  test('has one heading however long it is', () => {
    const lines = linesOf(Array.from({ length: 2000 }, (_, a) => ({ a })));
    expect(lines.slice(2).map(Number)).toEqual(Array.from({ length: 2000 }, (_, a) => a));
  });
});

describe('CSV', () => {
  const rows = ['=1+1', '+A1', '-2+3', '@SUM(A1)', '\tx', ' =x', '-5', 'a=b'].map((text) => ({ '=a': text, b: -1 }));

  test('disarms formulas, in names too, and counts them', () => {
    const { out, error } = written(rows, { format: 'csv' });
    expect(out.text).toBe(`'=a,b\n'=1+1,-1\n'+A1,-1\n'-2+3,-1\n'@SUM(A1),-1\n"'\tx",-1\n' =x,-1\n-5,-1\na=b,-1\n`);
    expect(error.text).toMatch(/7 values.*--exact/);
  });

  test('is exact on request', () => {
    const { out, error } = written(rows.slice(0, 1), { format: 'csv', exact: true });
    expect([out.text, error.text]).toEqual(['=a,b\n=1+1,-1\n', '']);
  });

  test('quotes what needs it, and keeps a row of one null', () => {
    const { out } = written([{ a: 'x,"y"\nz' }, { a: null }, { a: new Uint8Array([0, 255]) }], { format: 'csv' });
    expect(out.text).toBe('a\n"x,""y""\nz"\n""\n\\x00ff\n');
  });
});

test('JSON is one array, with every digit', () => {
  expect(written([], { format: 'json' }).out.text).toBe('[]\n');
  expect(written([{ a: 2n ** 63n - 1n }, { a: 2 ** 70 }, { a: Number.NaN }], { format: 'json' }).out.text).toBe(
    '[\n{"a":9223372036854775807},\n{"a":1.1805916207174113e+21},\n{"a":{"$real":"NaN"}}\n]\n',
  );
});

test.each(FORMATS)('no control character reaches a terminal as %s', (format) => {
  const text = '\x1b[2J\x07\x9b\x7f\r\u202e';
  const { out } = written([{ [text]: text }], { format }, screen(200));
  expect(out.text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(out.text).toContain('\\u001b[2J\\u0007\\u009b\\u007f\\r\\u202e');
});

test('a caret stands under the mistake, past wide characters, on a later line and in a long one', () => {
  expect(pointAt('r\n| 東京 oops x', { start: 7, end: 11 })).toEqual(['| 東京 oops x', '       ^^^^']);
  const [line, carets] = pointAt(`${'a'.repeat(500)}!${'b'.repeat(500)}`, { start: 500, end: 501 }, 40);
  expect([line.length, line.indexOf('!')]).toEqual([40, carets.indexOf('^')]);
});
