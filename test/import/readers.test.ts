import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectEncoding } from '../../host/import/encoding.js';
import type { ImportOptions } from '../../host/import/options.js';
import type { FileRecord } from '../../host/import/records.js';
import { byteSource } from '../../host/import/source.js';
import { openTable } from '../../host/import/table.js';

function recordsOf(bytes: Uint8Array, chunkSize: number, options: ImportOptions = {}): FileRecord[] {
  const source = byteSource({
    *chunks() {
      for (let start = 0; start < bytes.length; start += chunkSize) yield bytes.subarray(start, start + chunkSize);
    },
  });
  return [...openTable(source, detectEncoding(source), options).records()].flat();
}

const awkwardText = fc.string({ unit: fc.constantFrom(...'ab ,;"\n\r\\{}[]:é😀'), maxLength: 6 });
const chunkSize = fc.integer({ min: 1, max: 40 });

test('CSV gives back its cells however it is cut into chunks', () => {
  const rows = fc.array(fc.tuple(awkwardText, awkwardText), { maxLength: 6 });
  const newline = fc.constantFrom('\n', '\r\n', '\r');
  const encoding = fc.constantFrom<BufferEncoding>('utf8', 'utf16le');
  const field = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  fc.assert(
    fc.property(rows, newline, encoding, chunkSize, fc.boolean(), (pairs, newline, encoding, size, isEnded) => {
      const cells = pairs.map((pair) => ['x', ...pair]);
      const lines = [['a', 'b', 'c'], ...cells].map((row) => row.map(field).join(','));
      const bytes = Buffer.from(`\ufeff${lines.join(newline)}${isEnded ? newline : ''}`, encoding);
      expect(recordsOf(bytes, size).map((record) => record.cells)).toEqual(cells);
    }),
    { numRuns: 400, seed: 2 },
  );
});

test('JSON gives back its members however it is laid out and cut', () => {
  const rows = fc.array(fc.tuple(awkwardText, fc.array(awkwardText)), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(rows, fc.constantFrom(0, 2), fc.boolean(), chunkSize, (pairs, indent, isArray, size) => {
      const texts = pairs.map(([a, b]) => JSON.stringify({ a, 'b":': b }, null, indent));
      const records = recordsOf(Buffer.from(isArray ? `[${texts.join(',')}]` : texts.join('\n')), size);
      expect(records.map(({ cells: [a, b] }) => [a, JSON.parse((b as { json: string }).json)])).toEqual(pairs);
    }),
    { numRuns: 500, seed: 3 },
  );
});

test.each([
  ['5" nail,1', '5" nail'],
  ['"Big" Joe,1', '"Big" Joe'],
  ['"say "hi", then go",1', 'say "hi", then go'],
  ['"the "end"",1', 'the "end"'],
  ['"5" nail",1', '5" nail'],
  ['"Big" Joe,"1"', '"Big" Joe'],
])('a stray quote in %s spoils no other row', (line, cell) => {
  for (const size of [1, 1000]) {
    const records = recordsOf(Buffer.from(`a,b\r\n${line}\r\n"x\ny",2\r\nz,3`), size);
    expect(records.map(({ line, cells }) => [line, ...cells])).toEqual([
      [2, cell, '1'],
      [3, 'x\ny', '2'],
      [5, 'z', '3'],
    ]);
  }
});

test('a row without end is refused once it passes the limit', () => {
  const bytes = Buffer.from(`a,b\n1,"${'x\n'.repeat(9 * 1024 * 1024)}`);
  expect(() => recordsOf(bytes, 1 << 20)).toThrow('line 2: the row is longer than 16,777,216 characters');
});
