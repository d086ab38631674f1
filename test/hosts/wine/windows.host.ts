// The Windows build of Node, under Wine, on files that Linux processes use too.

import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { TOUR_RESULT } from '../js/project.js';
import { HOSTS, hold, run, success } from '../native/hosts.js';
import { addParts, databasePath, lines, listParts, openParts, range } from '../native/parts.js';
import { hasWine, Wine, windowsPath } from './wine.js';

const REFUSED = { status: 1, output: '', errors: expect.stringMatching(/(locked|held) by/) };

async function existingDatabase(): Promise<string> {
  const path = databasePath();
  const am = await openParts(path);
  addParts(am, [1]);
  expect(am.END()).toBe(0);
  return path;
}

function expectAlone(path: string): void {
  expect(readdirSync(dirname(path))).toEqual([basename(path)]);
}

describe.runIf(hasWine)('Windows Node', () => {
  const wine = new Wine();
  const linux = { Node: [process.execPath, join(wine.folder, 'main.js')], C: HOSTS.C };

  test('sorts, compacts and checks a database, and leaves one file', async () => {
    const [windows, path] = [wine.servant(), databasePath()];
    expect(await windows.ask('platform')).toBe('win32');
    expect(await windows.ask('tour', windowsPath(path))).toEqual(TOUR_RESULT);
    expectAlone(path);
  });

  test('imports its standard input, and leaves no temporary file', async () => {
    const path = databasePath();
    const relam = ['node_modules/relam/dist/node/cli.js', 'import', windowsPath(path), '-', '--as', 'parts'];
    expect(await wine.node(relam, 'name,weight\r\nNut,12\r\nBolt,17\r\n')).toEqual({
      status: 0,
      output: expect.stringContaining('created parts with 2 rows'),
    });
    expectAlone(path);
    expect(execFileSync('find', [join(wine.prefix, 'drive_c/users'), '-name', 'relam-*'])).toHaveLength(0);
  });

  describe.each(Object.entries(linux))('and %s on Linux', (_name, command) => {
    test('Windows keeps Linux out until it is killed, and then only its commits remain', async () => {
      const [windows, path] = [wine.servant(), await existingDatabase()];
      for (const step of [['open', windowsPath(path)], ['add', lines([2])], ['begin'], ['add', lines([3])]])
        expect(await windows.ask(step[0], ...step.slice(1))).toBe('done');
      expect(await run([...command, path], lines([4]))).toEqual(REFUSED);
      await windows.kill();
      await expect.poll(() => run([...command, path]), { timeout: 60_000 }).toEqual(success(lines([1, 2])));
      expectAlone(path);
    });

    test('Linux keeps Windows out, even of a lock that it leaves when killed, but not of a copy', async () => {
      const [windows, path] = [wine.servant(), await existingDatabase()];
      const holder = await hold([...command, path]);
      const refusal = new RegExp(`^status 202: .*process ${holder.pid} on .*cannot be checked`);
      for (const readOnly of [false, true])
        expect(await windows.ask('open', windowsPath(path), { readOnly })).toMatch(refusal);
      await holder.kill();
      expect(await windows.ask('open', windowsPath(path))).toMatch(refusal);

      const copy = join(temporaryDirectory(), 'copy', basename(path));
      execFileSync('cp', ['-a', dirname(path), dirname(copy)]);
      expect(readdirSync(`${copy}-lock`)).not.toEqual([]);
      expect(await windows.ask('visit', windowsPath(copy), [lines([2])])).toBe('done');
      expectAlone(copy);
      expect(await listParts(copy)).toBe(lines([1, 2]));

      expect(await run([...command, path], lines([3]))).toEqual(success(lines([1, 3])));
      expect([await windows.ask('open', windowsPath(path)), await windows.ask('list')]).toEqual([
        'done',
        lines([1, 3]),
      ]);
    });
  });

  test('keeps out its own kind and the examples, and clears the claim that a power cut would leave', async () => {
    const [first, second, path] = [wine.servant(), wine.servant(), await existingDatabase()];
    expect(await first.ask('open', windowsPath(path))).toBe('done');
    expect(await second.ask('open', windowsPath(path))).toMatch(/^status 202: .*process \d+ on [^,]*$/);
    for (const example of [HOSTS.Wasmtime, HOSTS.wazero]) expect(await run([...example, path])).toEqual(REFUSED);
    const [claim] = readdirSync(`${path}-lock`);
    await first.kill();
    await expect.poll(() => readdirSync(`${path}-lock`), { timeout: 60_000 }).toEqual([]);
    writeFileSync(join(`${path}-lock`, claim), '');
    expect(await run([...linux.C, path])).toEqual(REFUSED);
    expect(await second.ask('visit', windowsPath(path), [lines([2])])).toBe('done');
    expectAlone(path);
  });

  test('and Linux, taking turns as fast as they can, lose no commit', async () => {
    const [windows, path] = [wine.servant(), await existingDatabase()];
    const stored = [1, ...range(2, 200)];
    await windows.ask('platform');
    let isVisiting = true;
    const texts = stored.slice(1).map((number) => lines([number]));
    const visits = windows.ask('visit', windowsPath(path), texts).finally(() => {
      isVisiting = false;
    });
    const tries: { number: number; status: number | null }[] = [];
    for (let number = 1000; isVisiting || !tries.some(({ status }) => status === 0); number++) {
      const outcome = await run([...(number % 50 === 0 ? linux.Node : linux.C), path], lines([number]));
      if (outcome.status !== 0) expect(outcome).toEqual(REFUSED);
      tries.push({ number, status: outcome.status });
    }
    expect(await visits).toBe('done');
    expect(tries.some(({ status }) => status !== 0)).toBe(true);
    const found = await listParts(path);
    // One that is refused when it reopens has added its part by then.
    const added = tries.filter(({ number, status }) => status === 0 || found.includes(lines([number])));
    expect(found).toBe(lines([...stored, ...added.map(({ number }) => number)]));
    expectAlone(path);
  });
});
