// Programs that are bundled, with no configuration, and then run far from any node_modules.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { build as viteBuild } from 'vite';
import { describe, expect, test } from 'vitest';
import webpack from 'webpack';
import { temporaryDirectory } from '../../support/directory.js';
import { run, start, success } from '../native/hosts.js';
import { databasePath } from '../native/parts.js';
import { EVERYTHING_RESULT, project, RUNTIMES, tool } from './project.js';

const folder = project();
const entry = join(folder, 'everything-main.js');

/** A bundle for a browser has no files outside one. */
async function expectToWork(command: string[], platform = 'node'): Promise<void> {
  const path = platform === 'browser' ? ':memory:' : databasePath();
  expect(await run([...command, path])).toEqual(success(`${JSON.stringify(EVERYTHING_RESULT)}\n`));
}

function esbuilt(platform: 'node' | 'neutral' | 'browser', format: 'esm' | 'cjs', conditions?: string[]): string {
  const outfile = join(temporaryDirectory(), format === 'cjs' ? 'program.cjs' : 'program.mjs');
  expect(buildSync({ entryPoints: [entry], bundle: true, outfile, platform, format, conditions }).warnings).toEqual([]);
  return outfile;
}

describe.each(['node', 'neutral', 'browser'] as const)('esbuild, for the platform %s', (platform) => {
  describe.each(['esm', 'cjs'] as const)('as %s', (format) => {
    test.each([[undefined], [[]], [['module']], [['development', 'worker']]])('with the conditions %j', (conditions) =>
      expectToWork([process.execPath, esbuilt(platform, format, conditions)], platform),
    );
  });
});

test.each(['Node 24', 'Bun', 'Deno'] as const)('a bundle for no platform finds the files of %s too', (name) =>
  expectToWork([...RUNTIMES[name], esbuilt('neutral', 'esm')]),
);

test('a bundle for a browser that is run in Node says so when it is given a path', async () => {
  const { errors } = await run([process.execPath, esbuilt('node', 'esm', ['browser']), databasePath()]);
  expect(errors).toMatch(/RelamError: .*the build for browsers.*condition "browser"/);
});

test.each([
  ['bun', RUNTIMES.Bun],
  ['node', RUNTIMES.Node],
  ['browser', RUNTIMES.Bun],
])('bun build, for the target %s', async (target, runtime) => {
  const file = join(temporaryDirectory(), 'program.mjs');
  const built = await run([tool('bun'), 'build', entry, `--target=${target}`, '--minify', `--outfile=${file}`]);
  expect(built).toMatchObject({ status: 0, errors: '' });
  await expectToWork([...runtime, file], target);
});

test.each([[[]], [['--bytecode']]])('bun build --compile %j', async (flags) => {
  const cwd = temporaryDirectory();
  const built = await start([tool('bun'), 'build', '--compile', ...flags, entry, '--outfile=program'], {
    cwd,
  }).finish();
  expect(built).toMatchObject({ status: 0, errors: '' });
  await expectToWork([join(cwd, 'program')]);
});

test('webpack, for Node', async () => {
  const path = temporaryDirectory();
  const options = { mode: 'production', target: 'node', context: folder, entry } as const;
  const stats = await new Promise<webpack.Stats | undefined>((resolve, reject) =>
    webpack({ ...options, output: { path, filename: 'program.cjs' } }, (error, done) =>
      error ? reject(error) : resolve(done),
    ),
  );
  expect(stats?.toJson('errors-warnings')).toMatchObject({ errors: [], warnings: [] });
  expect(readdirSync(path).filter((name) => name.endsWith('.wasm'))).toEqual([]);
  await expectToWork([process.execPath, join(path, 'program.cjs')]);
});

test('Vite, for a server, with its dependencies bundled', async () => {
  const outDir = temporaryDirectory();
  await viteBuild({ root: folder, logLevel: 'error', ssr: { noExternal: true }, build: { ssr: entry, outDir } });
  writeFileSync(join(outDir, 'package.json'), '{ "type": "module" }');
  await expectToWork([process.execPath, join(outDir, 'everything-main.js')]);
});

test.each(['node', 'neutral', 'browser'] as const)(
  'for the platform %s, `open` and `t` bring no importer or language',
  (platform) => {
    const bundled = (contents: string): string =>
      buildSync({ stdin: { contents, resolveDir: folder }, bundle: true, format: 'esm', write: false, platform })
        .outputFiles[0].text;
    const [small, whole] = [bundled("export { open, t } from 'relam';"), bundled(readFileSync(entry, 'utf8'))];
    for (const sign of ['ImportError', 'QueryError', 'Papa']) {
      expect(whole.includes(sign), sign).toBe(true);
      expect(small.includes(sign), sign).toBe(false);
    }
  },
);
