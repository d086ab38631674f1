import { spawn } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { open } from 'relam';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../native/hosts.js';
import { launch } from './chromium.js';
import { bundleSite, project } from './project.js';
import { serve } from './site.js';

const AIRPORTS = join(ROOT, 'node_modules/vega-datasets/data/airports.csv');
const NORTHERN = "airports | restrict state = 'AK' and latitude > 70.5 | project city | order city";
const example = join(project(), 'example');

beforeAll(() => {
  cpSync(join(ROOT, 'examples/browser'), example, { recursive: true });
  bundleSite(example, 'ts');
});

async function visit(url?: string): Promise<Page> {
  const page = await (await launch()).newPage();
  await page.goto(url ?? (await serve(join(example, 'site'))));
  await expectStatus(page, 'Drop a CSV file to begin.');
  return page;
}

async function expectStatus(page: Page, text: string): Promise<void> {
  await expect.poll(() => page.textContent('#status'), { timeout: 120_000 }).toContain(text);
}

async function drop(page: Page, name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.dispatchEvent('#drop', 'drop', { dataTransfer });
}

test('a dropped file can be queried, with a plan, and is there after a reload', async () => {
  const page = await visit();
  await drop(page, 'airports.csv', readFileSync(AIRPORTS, 'utf8'));
  await expectStatus(page, '3,376 rows, the first 200 shown');
  await page.fill('#query', NORTHERN);
  await page.press('#query', 'Control+Enter');
  await expectStatus(page, '2 rows');
  await page.reload();
  await expectStatus(page, 'Your data is still here.');
  await page.click('#run');
  await expectStatus(page, '2 rows');
  expect(await page.locator('td').allTextContents()).toEqual(['Barrow', 'Wainwright']);
  expect(await page.textContent('#plan')).toContain('airports');

  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  const db = await open(readFileSync(await download.path()));
  expect([db.relation('airports').count(), db.check()]).toEqual([3376, []]);
  db.close();
});

test('markup in a name, a heading, a value or a query stays text', async () => {
  const page = await visit();
  await drop(page, '<u>.csv', '<b>heading,n\n<img src=x>,1\n');
  await expectStatus(page, '1 row');
  expect(await page.locator('.name, th, td').allTextContents()).toEqual(
    expect.arrayContaining(['<u>', '<b>heading', '<img src=x>']),
  );
  await page.fill('#query', '"<u>" | project "<s>"');
  await page.click('#run');
  await expectStatus(page, 'there is no domain "<s>"');
  expect(await page.locator('u, b, img, s').count()).toBe(0);
});

test('a chosen file can be removed, and a second tab waits its turn', async () => {
  const page = await visit();
  await page.setInputFiles('#files', AIRPORTS);
  await expectStatus(page, '3,376 rows');
  const second = await page.context().newPage();
  await second.goto(page.url());
  await expectStatus(second, 'open in another tab');
  await page.close();
  await second.click('#run');
  await expectStatus(second, '3,376 rows');
  second.once('dialog', (dialog) => dialog.accept());
  await second.getByLabel('Remove airports').click();
  await expectStatus(second, 'Removed airports.');
  expect(await second.locator('#relations li').count()).toBe(0);
});

test('npm run start:browser serves it', async () => {
  const server = spawn('npm', ['run', 'start:browser', '--', '--serve=127.0.0.1:0'], { cwd: ROOT });
  // esbuild serves until its standard input ends.
  onTestFinished(() => void server.stdin.end());
  let printed = '';
  server.stderr.on('data', (text) => {
    printed += text;
  });
  const address = /http:\/\/127\.0\.0\.1:\d+\//;
  await expect.poll(() => printed, { timeout: 120_000 }).toMatch(address);
  const page = await visit(address.exec(printed)?.[0]);
  await page.setInputFiles('#files', AIRPORTS);
  await expectStatus(page, '3,376 rows');
});
