// No bundler here has a configuration file, a plug-in or a loader.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { start, success } from '../native/hosts.js';
import { lines } from '../native/parts.js';
import { launch, openTab } from './chromium.js';
import { codeEntries, project, tool } from './project.js';
import { serve } from './site.js';

const folder = project();
const pageFolder = join(folder, 'browser');

async function expectWorkingPage(url: string): Promise<void> {
  const { main, worker } = await openTab(await launch(), url);
  for (const [thread, path] of [
    [main, ':memory:'],
    [worker, 'parts.relam'],
  ] as const) {
    await thread('open', path);
    await thread('add', lines([2, 1]));
    expect(await thread('list')).toBe(lines([1, 2]));
  }
}

test('vite build makes a page and a worker that run, and warns of nothing', async () => {
  const command = [tool('vite'), 'build', '--logLevel=warn'];
  expect(await start(command, { cwd: pageFolder }).finish()).toEqual(success(''));
  await expectWorkingPage(await serve(join(pageFolder, 'dist')));
});

test("Vite's development server runs them too", async () => {
  const server = await createServer({ root: pageFolder, logLevel: 'warn', server: { host: '127.0.0.1', port: 0 } });
  onTestFinished(() => server.close());
  await server.listen();
  await expectWorkingPage(String(server.resolvedUrls?.local[0]));
});

test('for a browser, every entry point bundles whole, with no node: module', () => {
  const source = codeEntries().map((name, index) => `export * as entry${index} from '${name}';`);
  writeFileSync(join(folder, 'everything.js'), source.join('\n'));
  const { metafile, warnings } = buildSync({
    absWorkingDir: folder,
    entryPoints: ['everything.js'],
    bundle: true,
    write: false,
    metafile: true,
  });
  expect(warnings).toEqual([]);
  const own = Object.keys(metafile.inputs).filter((path) => path.startsWith('node_modules/relam/'));
  expect(own.filter((path) => !path.includes('/dist/browser/'))).toEqual([]);
  const built = join(folder, 'node_modules/relam/dist/browser');
  expect(readdirSync(built)).toHaveLength(own.length);
  for (const name of readdirSync(built)) expect(readFileSync(join(built, name), 'utf8')).not.toMatch(/["']node:/);
});
