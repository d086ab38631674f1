import { mkdirSync, readdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ErrorCode } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { CONTAINER, hasContainers, plantClaim, startProcess } from '../../lock/harness.js';
import { HOSTS, hold, run, success } from './hosts.js';
import { addParts, databasePath, lines, listParts, newAm, openParts, range } from './parts.js';

const REFUSED = { status: 1, output: '', errors: expect.stringContaining('is locked by') };
const UNMARKED = '0123456789abcdef';
const hosts = Object.entries(HOSTS);

async function existingDatabase(): Promise<string> {
  const path = databasePath();
  const am = await openParts(path);
  addParts(am, [1]);
  expect(am.END()).toBe(0);
  return path;
}

function expectNoLock(path: string): void {
  expect(readdirSync(dirname(path))).toEqual([basename(path)]);
}

describe.each(hosts)('%s', (_name, command) => {
  test('is kept out by Node, by way of a symlink too, until Node closes the database', async () => {
    const [path, link] = [await existingDatabase(), databasePath()];
    symlinkSync(path, link);
    const am = await openParts(path);
    expect(await run([...command, path], lines([2]))).toEqual(REFUSED);
    expect(await run([...command, link], lines([2]))).toEqual(REFUSED);
    expect(am.END()).toBe(0);
    expect(await run([...command, link], lines([2]))).toEqual(success(lines([1, 2])));
    expectNoLock(path);
  });

  test('keeps out Node, which can tell that it lives, and every other host', async () => {
    const path = await existingDatabase();
    const holder = await hold([...command, path]);
    const am = await newAm();
    expect(am.BEGIN(path)).toBe(ErrorCode.Locked);
    expect(am.lastFailure().cause).toMatch(new RegExp(`process ${holder.pid} on [^,]*$`));
    for (const [name, other] of hosts) expect(await run([...other, path]), name).toEqual(REFUSED);
    expect(await holder.finish(lines([2]))).toEqual(success(lines([1, 2])));
    expectNoLock(path);
  });

  test('gives way to Node when it is killed in a transaction, of which nothing stays', async () => {
    const path = await existingDatabase();
    const holder = await hold([...command, path]);
    await holder.feed(lines(range(2, 20_000)));
    await holder.kill();
    expect(readdirSync(`${path}-lock`)).not.toEqual([]);
    expect(await listParts(path)).toBe(lines([1]));
    expectNoLock(path);
  });

  test('takes over from a killed Node, and from a killed process of its own kind', async () => {
    const path = await existingDatabase();
    const node = await startProcess();
    expect(await node.ask({ do: 'acquire', path })).toEqual({ held: true });
    await node.kill();
    await (await hold([...command, path])).kill();
    expect(await run([...command, path])).toEqual(success(lines([1])));
    expectNoLock(path);
  });

  test('clears claims from before a reboot, of a reused ID, of an ended thread, and marked as released', async () => {
    const path = await existingDatabase();
    for (const changes of [{ boot: 'f'.repeat(32) }, { started: '1' }, { thread: '4194304' }])
      plantClaim(`${path}-lock`, changes);
    truncateSync(plantClaim(`${path}-lock`, {}), 1);
    expect(await run([...command, path])).toEqual(success(lines([1])));
    expectNoLock(path);
  });

  test.each([
    ['another container', (lock: string) => plantClaim(lock, { namespaces: '1-1', started: '1' })],
    ['an unknown boot', (lock: string) => plantClaim(lock, { boot: '0', started: '1' })],
    ['Windows', (lock: string) => plantClaim(lock, { witness: 'share', boot: '0', namespaces: '0' })],
    ['Windows and version 0.1', (lock: string) => plantClaim(lock, { witness: 'open', boot: '0', nonce: UNMARKED })],
    [
      'a virtual machine of the same name',
      (lock: string) => plantClaim(lock, { witness: 'remote', boot: 'f'.repeat(32), device: '41', nonce: UNMARKED }),
    ],
    ['a later version', (lock: string) => writeFileSync(join(lock, 'relam_later'), '')],
  ])('respects a claim from %s, which it cannot judge', async (_kind, plant) => {
    const path = await existingDatabase();
    mkdirSync(`${path}-lock`);
    plant(`${path}-lock`);
    const planted = readdirSync(`${path}-lock`);
    expect(await run([...command, path])).toEqual(REFUSED);
    expect(readdirSync(`${path}-lock`)).toEqual(planted);
  });
});

test('of processes that race for a database, each adds all of its parts or is refused', async () => {
  const path = await existingDatabase();
  const racers = [...hosts.map(([, command]) => command), ...range(0, 30).map(() => HOSTS.C)];
  const shares = racers.map((_, index) => range(1000 * (index + 1), 200));
  const outcomes = await Promise.all(racers.map((command, index) => run([...command, path], lines(shares[index]))));
  const stored = await listParts(path);
  // One that is refused when it reopens has added its parts by then.
  const added = shares.filter((share, index) => outcomes[index].status === 0 || stored.includes(lines([share[0]])));
  expect(added).not.toEqual([]);
  expect(stored).toBe(lines([1, ...added.flat()]));
  for (const outcome of outcomes.filter(({ status }) => status !== 0)) expect(outcome).toEqual(REFUSED);
  expectNoLock(path);
});

describe.runIf(hasContainers)('librelam and Node, each in a container', () => {
  test('keep each other out while they live, and take over from each other', async () => {
    const path = await existingDatabase();
    const [node, holder] = [await startProcess(CONTAINER), await hold([...CONTAINER, ...HOSTS.C, path])];
    expect((await node.ask({ do: 'acquire', path })).holder).toMatch(/another PID namespace\)$/);
    await holder.kill();
    expect(await node.ask({ do: 'acquire', path, timeout: 60_000 })).toEqual({ held: true });
    expect((await run([...CONTAINER, ...HOSTS.C, path])).errors).toMatch(/^status 202: .* process 1 on [^,]*$/);
    await node.kill();
    await expect.poll(() => run([...CONTAINER, ...HOSTS.C, path]), { timeout: 60_000 }).toEqual(success(lines([1])));
    expectNoLock(path);
  });
});
