// Success here includes an empty standard error, so no runtime may print a warning.

import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { HOSTS, hold, type Outcome, run, success } from '../native/hosts.js';
import { databasePath, lines, listParts, newAm, openParts, range } from '../native/parts.js';
import { EVERYTHING_RESULT, project, RUNTIMES, scriptHosts, TOUR_RESULT } from './project.js';

const COUNT = 2000;
const folder = project();
const everyHost: Record<string, string[]> = { ...scriptHosts(folder), ...HOSTS };

test('the second Node is version 24', async () => {
  expect((await run([...RUNTIMES['Node 24'], '--version'])).output).toMatch(/^v24\./);
});

test.each(Object.keys(everyHost))('a database that %s made opens in every other host', async (maker) => {
  const path = databasePath();
  const made = await run([...everyHost[maker], path], lines(range(1, COUNT).reverse()));
  expect(made).toEqual(success(lines(range(1, COUNT))));
  // The native hosts have their own test of each other.
  const readers = Object.entries(maker in HOSTS ? scriptHosts(folder) : everyHost);
  for (const [index, [name, command]] of readers.entries()) {
    const last = COUNT + index + 1;
    expect(await run([...command, path], lines([last])), name).toEqual(success(lines(range(1, last))));
  }
  expect(await listParts(path)).toBe(lines(range(1, COUNT + readers.length)));
  expect(readdirSync(dirname(path))).toEqual([basename(path)]);
});

test('the raw module runs on the node:wasi of Node 24', async () => {
  const command = [...RUNTIMES['Node 24'], '--no-warnings', join(folder, 'raw-module.js'), databasePath()];
  expect(await run(command, lines([2, 1]))).toEqual(success(lines([1, 2])));
});

describe.each(Object.entries(RUNTIMES))('%s', (runtimeName, runtime) => {
  // Deno tells no listener of an exit by an exception, which is then as a kill.
  const endings = ['end', 'exit', 'worker', ...(runtimeName === 'Deno' ? [] : ['exception'])];
  const program = (name: string, path: string): string[] => [...runtime, join(folder, name), path];

  test('keeps others out, and is succeeded once it is killed', async () => {
    const [path, am] = [databasePath(), await newAm()];
    const holder = await hold(program('main.js', path));
    expect(am.BEGIN(path)).toBe(202);
    await holder.kill();
    expect(am.BEGIN(path, { timeout: 60_000 })).toBe(0);
  });

  test('is kept out, and succeeds a holder that was killed', async () => {
    const path = databasePath();
    const holder = await hold([...HOSTS.C, path]);
    expect(await run(program('main.js', path))).toMatchObject({ errors: expect.stringMatching(/^status 202: /) });
    await holder.kill();
    expect(await run(program('main.js', path), lines([1]))).toEqual(success(lines([1])));
  });

  test('names the holder', async () => {
    const path = databasePath();
    await openParts(path);
    expect((await run(program('main.js', path))).errors).toContain(`process ${process.pid} `);
  });

  test('runs in a worker thread, whose lock ends with it', async () => {
    expect(await run(program('threads.js', databasePath()))).toEqual(success(`202\n${lines([1])}`));
  });

  test.each(endings)('leaves one whole file with no close, at its %s', async (ending) => {
    const path = databasePath();
    const { status } = await run([...program('unclosed.js', path), ending]);
    expect([status, readdirSync(dirname(path))]).toEqual([Number(ending === 'exception'), [basename(path)]]);
    expect(await listParts(path)).toBe(lines([1]));
  });

  test('refuses a commit to a file that was renamed, and puts the earlier ones in it', async () => {
    const path = databasePath();
    expect((await run([...program('unclosed.js', path), 'rename'])).output).toMatch(/^status 13236: /);
    expect(await listParts(`${path}.old`)).toBe(lines([1]));
  });

  test('runs the typed layer', async () => {
    expect(await run(program('tour-main.js', databasePath()))).toEqual(success(`${JSON.stringify(TOUR_RESULT)}\n`));
  });

  test('loads through require', async () => {
    expect(await run(program('required.cjs', databasePath()))).toEqual(success('0,0,0\n0\n'));
  });
});

describe('with options that restrict Node', () => {
  const everything = success(`${JSON.stringify(EVERYTHING_RESULT)}\n`);
  const runWith = (node: string[], option: string, name: string): Promise<Outcome> =>
    run([...node, '--no-warnings', option, join(folder, name), databasePath()]);

  describe.each(['Node', 'Node 24'] as const)('%s', (name) => {
    test.each(['--frozen-intrinsics', '--disallow-code-generation-from-strings', '--disable-proto=throw'])(
      'works under %s',
      async (option) => {
        expect(await runWith(RUNTIMES[name], option, 'everything-main.js')).toEqual(everything);
        expect(await runWith(RUNTIMES[name], option, 'tour-main.js')).toEqual(
          success(`${JSON.stringify(TOUR_RESULT)}\n`),
        );
      },
    );
  });

  test.runIf(process.arch === 'x64')('with no SIMD, the scalar module is used', async () => {
    expect(await runWith(RUNTIMES.Node, '--no-enable-sse4-1', 'everything-main.js')).toEqual(everything);
  });

  test('with no WebAssembly, the error says so', async () => {
    const { errors } = await runWith(RUNTIMES.Node, '--jitless', 'everything-main.js');
    expect(errors).toMatch(/RelamError.*has no WebAssembly, or has it turned off/);
  });
});
