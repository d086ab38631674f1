import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { MODULES } from '../../support/instances.js';
import { built, HOSTS, ROOT, run, start, success, VALGRIND } from './hosts.js';
import { databasePath, lines, newAm, range } from './parts.js';

const STRICT_VALGRIND = [...VALGRIND, '--show-leak-kinds=all', '--errors-for-leak-kinds=all'];

async function expectCase(name: string, prefix: string[]): Promise<void> {
  const cwd = temporaryDirectory();
  expect(await start([...prefix, built('calls'), name], { cwd }).finish()).toEqual(success(''));
  expect(readdirSync(cwd).filter((file) => /-(lock|wal|tmp)/.test(file))).toEqual([]);
}

test('the example is clean under valgrind, when it succeeds and when it fails', async () => {
  const [command, parts] = [[...STRICT_VALGRIND, ...HOSTS.C, databasePath()], lines(range(1, 2000))];
  expect(await run(command, parts)).toEqual(success(parts));
  expect(await run(command, parts)).toMatchObject({ status: 1, errors: expect.stringMatching(/^status 4101: .*\n$/) });
});

test.each([
  ['a call writes its results and nothing else', 'results'],
  ['a tuple may outgrow the staging block and the memory', 'growth'],
  ['wrong arguments and wrong files get statuses', 'refusals'],
  ['a log is as private as its database, and a backup opens', 'files'],
  ['instances in several threads wait for their turns at one database', 'threads'],
])('under valgrind, %s', (_what, name) => expectCase(name, STRICT_VALGRIND));

test.each([
  ['threads that really run at once take turns', 'threads'],
  ["a log has its database's owner and mode, whatever the umask", 'shared_log'],
  ['a file that is renamed refuses commits, and keeps the earlier ones', 'moved'],
  ['a full disk is a status, and work goes on', 'full_disk'],
  ['no file takes the place of a closed standard stream', 'closed_streams'],
  ['relam_new gives NULL when the address space is used up', 'no_address_space'],
])('%s', (_what, name) => expectCase(name, []));

test('queries, alterations, rules and large objects work from C, under valgrind, and Node finds all sound', async () => {
  const [path, am] = [databasePath(), await newAm()];
  expect(await run([...STRICT_VALGRIND, built('features'), path])).toEqual(success(''));
  expect([am.BEGIN(path), am.FINDRID('memos', new Float64Array(1)), am.CHECK([])]).toEqual([0, 0, 0]);
});

test('the shared library has a function for each routine of the module, and exports nothing else', async () => {
  const routines = WebAssembly.Module.exports(MODULES.scalar)
    .map(({ name }) => name.toLowerCase())
    .filter((name) => !/^(memory|_initialize|allocate|release|settle)$|_f64$/.test(name));
  const expected = [...routines, 'new', 'free', 'last_size', 'last_index', 'last_message'];
  const { output } = await run(['nm', '-D', '--defined-only', join(ROOT, 'bindings/build/librelam.so')]);
  expect(output.match(/\S+$/gm)?.sort()).toEqual(expected.map((name) => `relam_${name}`).sort());
});

test('what `make install` copies is enough for a C++ program', async () => {
  const prefix = temporaryDirectory();
  const [source, program] = [join(prefix, 'main.cpp'), join(prefix, 'main')];
  writeFileSync(
    source,
    '#include <librelam.h>\nint main() { return relam_begin(relam_new(), ":memory:", 0, 0, 0); }\n',
  );
  expect(await run(['make', '-sC', join(ROOT, 'bindings'), 'install', `PREFIX=${prefix}`])).toEqual(success(''));
  const library = [`-I${prefix}/include`, `-L${prefix}/lib`, `-Wl,-rpath,${prefix}/lib`, '-lrelam'];
  expect(await run(['c++', '-Wall', '-Wextra', '-pedantic', source, ...library, '-o', program])).toEqual(success(''));
  expect(await run([program])).toEqual(success(''));
});
