import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HOSTS, run, success, wasiHosts } from './hosts.js';
import { addParts, databasePath, lines, listParts, openParts, range } from './parts.js';

const COUNT = 5000;
const hosts = Object.entries(HOSTS);

/** Each host must find all that was there, and adds a part of its own for the next. */
async function passAround(path: string): Promise<void> {
  expect(await listParts(path)).toBe(lines(range(1, COUNT)));
  for (const [index, [name, command]] of hosts.entries()) {
    const last = COUNT + index + 1;
    expect(await run([...command, path], lines([last])), name).toEqual(success(lines(range(1, last))));
  }
  expect(await listParts(path)).toBe(lines(range(1, COUNT + hosts.length)));
  expect(readdirSync(dirname(path))).toEqual([basename(path)]);
}

test('a database that Node made opens in every other host', async () => {
  const path = databasePath();
  const am = await openParts(path);
  addParts(am, range(1, COUNT));
  expect(am.END()).toBe(0);
  await passAround(path);
});

describe.each(hosts)('%s', (_name, command) => {
  test('makes a database that opens in every other host', async () => {
    const path = databasePath();
    expect(await run([...command, path], lines(range(1, COUNT).reverse()))).toEqual(success(lines(range(1, COUNT))));
    await passAround(path);
  });

  test('recovers the commits in a log that Node left', async () => {
    const [path, copy] = [databasePath(), databasePath()];
    addParts(await openParts(path), range(1, 10));
    for (const suffix of ['', '-wal']) copyFileSync(path + suffix, copy + suffix);
    expect(statSync(`${copy}-wal`).size).toBeGreaterThan(0);
    expect(await run([...command, copy])).toEqual(success(lines(range(1, 10))));
  });

  test('gives the status and the cause of a failure, and keeps nothing of its transaction', async () => {
    const [path, other] = [databasePath(), databasePath()];
    const am = await openParts(other);
    addParts(am, [1]);
    expect(() => addParts(am, [1])).toThrow();
    const errors = `status 4101: ${am.lastFailure().cause}\n`;
    expect(await run([...command, path], lines([1, 2, 1]))).toEqual({ status: 1, output: '', errors });
    expect(readdirSync(dirname(path))).toEqual([basename(path)]);
    expect(await listParts(path)).toBe('');
  });

  test('refuses a file that is no database, and leaves it alone', async () => {
    const path = databasePath();
    writeFileSync(path, 'a shopping list');
    expect(await run([...command, path])).toMatchObject({ status: 1, errors: expect.stringMatching(/^status 205: /) });
    expect(readFileSync(path, 'utf8')).toBe('a shopping list');
    expect(readdirSync(dirname(path))).toEqual([basename(path)]);
  });

  test('serves real random bytes, so that no two databases are alike', async () => {
    const paths = [databasePath(), databasePath()];
    for (const path of paths) expect(await run([...command, path])).toEqual(success(''));
    expect(readFileSync(paths[0]).equals(readFileSync(paths[1]))).toBe(false);
  });
});

test.each(Object.entries(wasiHosts('relam-scalar.wasm')))('%s runs the scalar module too', async (_name, command) => {
  const path = databasePath();
  expect(await run([...command, path], lines(range(1, COUNT)))).toEqual(success(lines(range(1, COUNT))));
  expect(await listParts(path)).toBe(lines(range(1, COUNT)));
});
