import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { databasePath, lines, listParts, range } from '../native/parts.js';
import { openFirefox } from './firefox.js';
import { bundleSite, project, TOUR_RESULT } from './project.js';

const PATH = 'parts.relam';
const pageFolder = join(project(), 'browser');
const site = join(pageFolder, 'site');

beforeAll(() => {
  bundleSite(pageFolder, 'js');
  copyFileSync(join(pageFolder, 'remote.js'), join(site, 'remote.js'));
});

test('commits survive a reload, an open transaction does not, and Node reads the file', async () => {
  const { main, worker, reload } = await openFirefox(site);
  expect(await main('tour', ':memory:')).toEqual(TOUR_RESULT);
  expect(await worker('tour', 'tour.relam')).toEqual(TOUR_RESULT);

  await worker('open', PATH, { cacheBytes: 64 * 1024 });
  await expect(worker('openTyped', PATH, { timeout: 0 })).rejects.toThrow(/^LOCKED: /);
  for (const number of range(1, 20)) await worker('add', lines([number]));
  await worker('routine', 'TXBEGIN');
  await worker('add', lines(range(100, 20_000)));
  await reload();
  await worker('open', PATH, { timeout: 60_000 });
  expect(await worker('list')).toBe(lines(range(1, 20)));

  await worker('routine', 'END');
  await worker('detach', PATH);
  const path = databasePath();
  writeFileSync(path, String(await worker('download', PATH)), 'base64');
  expect(await listParts(path)).toBe(lines(range(1, 20)));
});

const NO_STORAGE = /^ACCESS_DENIED: parts\.relam: .*private window or where site data is blocked/;

test.each([
  ['in a private window', {}, ['--private-window'], NO_STORAGE],
  ['where site data is blocked', { 'network.cookie.cookieBehavior': 2 }, [], NO_STORAGE],
  ['where OPFS is turned off', { 'dom.fs.enabled': false }, [], /^FILE_UNAVAILABLE: parts\.relam: .*turned off/],
])('%s, a path is refused with the cause, and memory works', async (_name, preferences, flags, refusal) => {
  const { worker } = await openFirefox(site, preferences, flags);
  await expect(worker('openTyped', PATH)).rejects.toThrow(refusal);
  expect(await worker('tour', ':memory:')).toEqual(TOUR_RESULT);
});
