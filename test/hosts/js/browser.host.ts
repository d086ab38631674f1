import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MasterRid } from 'relam/am';
import { beforeAll, describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { HOSTS, run, success } from '../native/hosts.js';
import { addParts, databasePath, lines, listParts, openParts, range } from '../native/parts.js';
import { kill, launch, openTab, type Tab } from './chromium.js';
import { bundleSite, project, scriptHosts, TOUR_RESULT } from './project.js';
import { serve } from './site.js';

const PATH = 'parts.relam';
const SMALL_CACHE = { cacheBytes: 64 * 1024 };
const folder = project();
const site = join(folder, 'browser/site');

beforeAll(() => bundleSite(join(folder, 'browser'), 'js'));

async function newTab(): Promise<Tab> {
  return openTab(await launch(), await serve(site));
}

function another({ page }: Tab): Promise<Tab> {
  return openTab(page.context(), page.url());
}

describe.each(['main', 'worker'] as const)('on the %s thread', (name) => {
  test('a database lives in memory and passes through bytes, with no isolation and no eval', async () => {
    const thread = (await newTab())[name];
    expect(await thread('confinement')).toEqual({ isolated: false, evaluates: false });
    await thread('open', ':memory:');
    await thread('add', lines(range(1, 1000).reverse()));
    const bytes = await thread('bytes');
    await thread('routine', 'END');
    await thread('openBytes', bytes);
    expect(await thread('list')).toBe(lines(range(1, 1000)));
  });
});

test('the typed layer works in memory on the main thread, and on stored files in a worker', async () => {
  const { main, worker } = await newTab();
  await expect(main('tour', PATH)).rejects.toThrow(/only in a dedicated worker/);
  expect(await main('tour', ':memory:')).toEqual(TOUR_RESULT);
  expect(await worker('tour', PATH)).toEqual(TOUR_RESULT);
});

test('open() holds the files only from its success until close()', async () => {
  const first = await newTab();
  const second = await another(first);
  await expect(first.worker('openTyped', PATH, { create: false })).rejects.toThrow(/^FILE_NOT_FOUND: /);
  await first.worker('upload', PATH, btoa('a shopping list'));
  await expect(first.worker('openTyped', PATH)).rejects.toThrow(/^NOT_A_DATABASE: /);
  await first.worker('upload', PATH, '');
  await first.worker('openTyped', PATH);
  await expect(first.worker('openTyped', PATH, { timeout: 0 })).rejects.toThrow(/^LOCKED: .*this worker/);
  await expect(second.worker('openTyped', PATH, { timeout: 0 })).rejects.toThrow(/^LOCKED: .*another tab/);
  await first.worker('closeTyped');
  await second.worker('openTyped', PATH, { timeout: 0, create: false });
});

test('a path that cannot be used is refused, with the reason', async () => {
  const { main, worker } = await newTab();
  await expect(main('attach', PATH)).rejects.toThrow(/^FILE_UNAVAILABLE: .*only in a dedicated worker/);
  await expect(main('routine', 'BEGIN', PATH)).rejects.toThrow(/^status 60: .*only in a dedicated worker/);
  await expect(worker('routine', 'INIT', PATH)).rejects.toThrow(/^status 15060: .*attach\(\)/);
  await expect(worker('attach', PATH, { readOnly: true })).rejects.toThrow(/^FILE_NOT_FOUND: /);
  await expect(worker('attach', PATH, { timeout: -1 })).rejects.toThrow(/^INVALID_ARGUMENT: /);
  await expect(worker('attach', '/')).rejects.toThrow(/^FILE_UNAVAILABLE: /);
  await worker('attach', PATH);
  await expect(worker('routine', 'BEGIN', PATH)).rejects.toThrow(/^status 208: /);
});

test('a file that is no database is refused, and left alone', async () => {
  const { worker } = await newTab();
  const zeros = Buffer.alloc(8192).toString('base64');
  await worker('upload', PATH, zeros);
  await expect(worker('open', PATH)).rejects.toThrow(/^status 205: /);
  await worker('detach', PATH);
  expect(await worker('download', PATH)).toBe(zeros);
});

describe('commits survive, and an open transaction does not,', () => {
  async function work({ worker }: Tab): Promise<void> {
    await worker('open', 'shop/parts.relam', SMALL_CACHE);
    for (const number of range(1, 20)) await worker('add', lines([number]));
    await worker('routine', 'TXBEGIN');
    await worker('add', lines(range(100, 20_000)));
  }

  async function expectCommits({ worker }: Tab): Promise<void> {
    await worker('open', '/shop/../shop/./parts.relam', { timeout: 60_000 });
    expect(await worker('list')).toBe(lines(range(1, 20)));
  }

  test('a reload', async () => {
    const tab = await newTab();
    await work(tab);
    await tab.page.reload();
    await expectCommits(tab);
  });

  test("a kill of the page's process", async () => {
    const tab = await newTab();
    await work(tab);
    await kill(tab.page.context(), 'renderer');
    await expectCommits(await another(tab));
  });

  test('a kill of the whole browser', async () => {
    const [profile, origin] = [temporaryDirectory(), await serve(site)];
    const browser = await launch(profile);
    await work(await openTab(browser, origin));
    await kill(browser);
    await expectCommits(await openTab(await launch(profile), origin));
  });
});

test('a copy that is cut short at any write is absent, and can be made again', async () => {
  let tab = await newTab();
  let cuts = 0;
  for (; ; cuts++) {
    await tab.worker('attach', PATH, { timeout: 60_000 });
    await expect(tab.worker('routine', 'BEGIN', PATH)).rejects.toThrow(/^status 208: /);
    await tab.worker('open', ':memory:');
    await tab.worker('add', lines(range(1, 1000)));
    await tab.worker('stallAtWrite', cuts + 1);
    const outcome = await tab.worker('routine', 'BACKUP', PATH).catch((error: Error) => error.message);
    if (outcome !== 'stalled') break;
    await kill(tab.page.context(), 'renderer');
    tab = await another(tab);
  }
  expect(cuts).toBeGreaterThanOrEqual(3);
  await tab.worker('routine', 'END');
  await tab.worker('routine', 'BEGIN', PATH);
  expect(await tab.worker('list')).toBe(lines(range(1, 1000)));
});

test('a second tab is told "locked", or waits until the first has both closed and detached', async () => {
  const first = await newTab();
  const second = await another(first);
  await first.worker('open', PATH);
  await expect(second.worker('attach', PATH)).rejects.toThrow(/^LOCKED: .*another tab or worker/);
  await first.worker('detach', PATH);
  await expect(second.worker('attach', PATH, { timeout: 0 })).rejects.toThrow(/^LOCKED: /);
  const waiting = second.worker('open', PATH, { timeout: 120_000 });
  await first.worker('add', lines([1]));
  await first.worker('routine', 'END');
  await waiting;
  expect(await second.worker('list')).toBe(lines([1]));
});

test('a full quota is "disk full", loses nothing, and passes when there is room', async () => {
  const { page, worker } = await newTab();
  const session = await page.context().newCDPSession(page);
  const origin = new URL(page.url()).origin;
  // Chromium sets aside at least 1 MiB for each file that is written.
  await session.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 2 ** 23 });
  await worker('open', PATH);
  await worker('add', lines(range(1, 100)));
  await expect(worker('add', lines(range(101, 300_000)))).rejects.toThrow(/^status 13204: /);
  expect(await worker('list')).toBe(lines(range(1, 100)));
  await session.send('Storage.overrideQuotaForOrigin', { origin });
  await worker('add', lines(range(101, 300_000)));
  expect(await worker('list')).toBe(lines(range(1, 300_100)));
});

test('a database at its quota is closed, opened, emptied and filled again', async () => {
  const { page, worker } = await newTab();
  const session = await page.context().newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', { origin: new URL(page.url()).origin, quotaSize: 2 ** 23 });
  await worker('open', PATH);
  const fill = async (): Promise<void> => {
    for (let first = 1; ; first += 5000) await worker('add', lines(range(first, 5000)));
  };
  await expect(fill()).rejects.toThrow(/^status 13204: /);
  await worker('routine', 'END');
  await worker('detach', PATH);
  await worker('open', PATH);
  await worker('routine', 'DESTROY', MasterRid.FirstUser);
  await worker('add', lines(range(1, 5000)));
  expect(await worker('list')).toBe(lines(range(1, 5000)));
  await worker('routine', 'END');
});

test('spills, COMPACT and BACKUP work on stored files, and leave only the database', async () => {
  const { worker } = await newTab();
  const numbers = range(1, 40_000);
  await worker('open', PATH, SMALL_CACHE);
  for (const rest of [0, 1]) await worker('add', lines(numbers.filter((number) => number % 2 === rest)));
  await worker('routine', 'COMPACT');
  await expect(worker('routine', 'BACKUP', 'copy.relam')).rejects.toThrow(/^status 21060: .*attach\(\)/);
  await worker('attach', 'copy.relam');
  await worker('routine', 'BACKUP', 'copy.relam');
  await expect(worker('routine', 'BACKUP', 'copy.relam')).rejects.toThrow(/^status 21209: /);
  await worker('routine', 'END');
  await worker('detach', PATH);
  for (const suffix of ['-wal', '-tmp-1', '-tmp-2']) expect(await worker('download', PATH + suffix)).toBe('');
  await worker('routine', 'BEGIN', 'copy.relam');
  expect(await worker('list')).toBe(lines(numbers));
});

describe('between hosts', () => {
  const hosts = Object.entries({ ...scriptHosts(folder), ...HOSTS });

  test('a file that the browser stored opens in every other host', async () => {
    const [{ worker }, path] = [await newTab(), databasePath()];
    await worker('open', PATH);
    await worker('add', lines(range(1, 2000)));
    await worker('routine', 'END');
    await worker('detach', PATH);
    writeFileSync(path, String(await worker('download', PATH)), 'base64');
    for (const [name, command] of hosts)
      expect(await run([...command, path]), name).toEqual(success(lines(range(1, 2000))));
  });

  test('a file that any other host made opens in the browser, and comes back changed', async () => {
    const { worker } = await newTab();
    for (const [name, command] of hosts) {
      const path = databasePath();
      await run([...command, path], lines(range(1, 2000)));
      await worker('openBytes', readFileSync(path, 'base64'));
      await worker('add', lines([2001]));
      writeFileSync(path, String(await worker('bytes')), 'base64');
      await worker('routine', 'END');
      expect(await listParts(path), name).toBe(lines(range(1, 2001)));
    }
  });

  test('the browser recovers the commits in a log that Node left', async () => {
    const [{ worker }, path] = [await newTab(), databasePath()];
    addParts(await openParts(path), range(1, 10));
    for (const suffix of ['', '-wal']) await worker('upload', PATH + suffix, readFileSync(path + suffix, 'base64'));
    await worker('open', PATH);
    expect(await worker('list')).toBe(lines(range(1, 10)));
  });
});
