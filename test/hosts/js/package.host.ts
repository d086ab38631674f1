import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run, start, success } from '../native/hosts.js';
import { codeEntries, project, TARBALL, tool } from './project.js';

const folder = project();
const installed = join(folder, 'node_modules/relam');

test('the tarball has the builds, types, both modules and the header, and no sources', () => {
  const entries = readdirSync(installed).filter((name) => !name.endsWith('.md'));
  expect(entries.sort()).toEqual(['LICENSE', 'c-headers', 'dist', 'package.json']);
  for (const path of ['bindings/relam.wasm', 'bindings/relam-scalar.wasm'])
    expect(readFileSync(join(installed, 'dist', path)).equals(readFileSync(join(ROOT, path))), path).toBe(true);
  expect(readdirSync(join(installed, 'c-headers'))).toEqual(['relam.h']);
});

test('neither it nor a dependency has an install script', () => {
  const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'));
  expect(Object.keys(packages)).toContain('node_modules/relam');
  expect(Object.keys(packages).filter((name) => packages[name].hasInstallScript)).toEqual([]);
});

test('publint finds nothing, not even to suggest', async () => {
  expect(await run([tool('publint'), '--strict', TARBALL])).toMatchObject({
    status: 0,
    output: expect.stringContaining('All good!'),
  });
});

test('Are the Types Wrong passes', async () => {
  const outcome = await start([tool('attw'), TARBALL], { cwd: ROOT }).finish();
  expect(outcome.status, outcome.output).toBe(0);
});

test.each([
  ['Node', ['--module', 'nodenext', '--lib', 'es2022', '--types', 'node', '--typeRoots', `${ROOT}node_modules/@types`]],
  ['a worker', ['--module', 'preserve', '--lib', 'es2022,webworker']],
])('the declarations themselves compile in a strict project for %s', async (_name, flags) => {
  const source = codeEntries().map((name, index) => `export * as entry${index} from '${name}';`);
  writeFileSync(join(folder, 'everything.ts'), source.join('\n'));
  const command = [join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--noEmit', ...flags, 'everything.ts'];
  expect(await start(command, { cwd: folder }).finish()).toEqual(success(''));
});
