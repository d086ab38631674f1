// The sample of docs/recipes/browser-app.md, and what docs/reference/hosts.md says of Deno's permissions.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, run, success } from '../native/hosts.js';
import { databasePath, lines } from '../native/parts.js';
import { launch } from './chromium.js';
import { bundleSite, project, RUNTIMES } from './project.js';
import { serve } from './site.js';

const folder = project();

test('the page and its worker count visits', async () => {
  const blocks = readFileSync(join(ROOT, 'docs/recipes/browser-app.md'), 'utf8').matchAll(
    /^```js\n(?:\/\/ (\S+))?([\s\S]*?)^```/gm,
  );
  const samples = Array.from(blocks, ([, name, code]) => ({ name, code }));
  expect(samples.map(({ name }) => name)).toEqual(['worker.js', 'page.js']);
  for (const { name, code } of samples) writeFileSync(join(folder, 'browser', name), code);
  bundleSite(join(folder, 'browser'), 'js');
  const [page, url] = [await (await launch()).newPage(), await serve(join(folder, 'browser/site'))];
  for (const title of ['Visit 1', 'Visit 2', 'Visit 3']) {
    await page.goto(url);
    await expect.poll(() => page.title(), { timeout: 120_000 }).toBe(title);
  }
});

test('Deno needs only to read and write', async () => {
  const deno = [...RUNTIMES.Deno.slice(0, -1), '--no-prompt', '--allow-read', '--allow-write'];
  expect(await run([...deno, join(folder, 'main.js'), databasePath()], lines([1]))).toEqual(success(lines([1])));
});
