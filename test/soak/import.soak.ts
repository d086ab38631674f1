// Runs the built command on a file of 1 GB, and reads the process's own peak of resident memory.

import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { COMMAND } from '../cli/relam.js';
import { temporaryDirectory } from '../support/directory.js';
import { scatter, secondsOf } from './measure.js';

const FILE_BYTES = 1e9;
const MOST_MEBIBYTES = 300;

function rowOf(number: number): Record<string, string | number> {
  const random = scatter(number) >>> 0;
  return {
    id: random,
    name: `Müller, customer ${number}`,
    zip: String(random % 100_000).padStart(5, '0'),
    price: (random % 1_000_000) / 100,
    day: `20${10 + (random % 15)}-0${1 + (random % 9)}-${10 + (random % 19)}`,
    note: 'a line of ordinary remarks '.repeat(1 + (random % 3)),
  };
}

const csvLine = (values: unknown[]): string => values.map((value) => JSON.stringify(value)).join(',');

/** Gives the count of rows. */
function writeFile(path: string, format: string): number {
  const file = openSync(path, 'w');
  let bytes = format === 'csv' ? writeSync(file, `${csvLine(Object.keys(rowOf(0)))}\n`) : 0;
  let count = 0;
  while (bytes < FILE_BYTES) {
    const rows = Array.from({ length: 1000 }, () => rowOf(count++));
    const lines = rows.map((row) => (format === 'csv' ? csvLine(Object.values(row)) : JSON.stringify(row)));
    bytes += writeSync(file, `${lines.join('\n')}\n`);
  }
  closeSync(file);
  return count;
}

beforeAll(() => void execFileSync('npm', ['run', 'build:host']));

test.each([
  { format: 'csv', flags: [] },
  { format: 'jsonl', flags: ['--key', 'id'] },
])('1 GB of $format is imported within 300 MiB', ({ format, flags }) => {
  const directory = temporaryDirectory();
  const [file, db, gauge, peak] = [`big.${format}`, 'big.relam', 'gauge.mjs', 'peak'].map((name) =>
    join(directory, name),
  );
  const rows = writeFile(file, format);
  writeFileSync(
    gauge,
    `import { writeFileSync } from 'node:fs';
     process.on('exit', () => writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS)));`,
  );
  const relam = (...args: string[]): string =>
    execFileSync(process.execPath, ['--import', pathToFileURL(gauge).href, COMMAND, ...args], { encoding: 'utf8' });

  const seconds = secondsOf(() => relam('import', db, file, ...flags));
  const mebibytes = Math.round(Number(readFileSync(peak, 'utf8')) / 1024);
  console.log({ format, rows, seconds, mebibytes });
  expect(mebibytes).toBeLessThan(MOST_MEBIBYTES);
  expect(JSON.parse(relam('query', db, 'big | summarize count()', '-f', 'jsonl'))).toEqual({ count: rows });
  const last = rowOf(rows - 1);
  expect(JSON.parse(relam('query', db, `big | restrict id = ${last.id}`, '-f', 'jsonl'))).toMatchObject(last);
});
