import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { acquire, hasSymlinks, isWindows, race, release, scratch, startProcess, startWorker } from './harness.js';

describe('a live holder', () => {
  test('refuses a second instance in its thread, and leaves nothing once released', () => {
    const { directory, path } = scratch();
    const first = acquire(path);
    expect(first.held).toBe(true);
    expect(acquire(path)).toEqual({ held: false, holder: expect.stringContaining(`process ${process.pid} on `) });
    release(first);
    expect(readdirSync(directory)).toEqual([]);
  });

  test('is not released by a second release of its predecessor', () => {
    const { path } = scratch();
    const first = acquire(path);
    release(first);
    expect(acquire(path).held).toBe(true);
    release(first);
    expect(acquire(path).held).toBe(false);
  });

  test('refuses another process, reader or writer, until it releases', async () => {
    const { path } = scratch();
    const other = await startProcess();
    const first = acquire(path);
    expect((await other.ask({ do: 'acquire', path })).holder).toContain(`process ${process.pid} on `);
    expect((await other.ask({ do: 'acquire', path, readOnly: true })).held).toBe(false);
    const waiting = other.ask({ do: 'acquire', path, readOnly: true, timeout: 60_000 });
    setTimeout(() => release(first), 100);
    expect(await waiting).toEqual({ held: true });
    expect(acquire(path).held).toBe(false);
    expect(await other.finish()).toBe('');
  });

  test('keeps the lock while stopped, for the whole of a timeout, and loses it when killed', async () => {
    const { directory, path } = scratch();
    const holder = await startProcess();
    await holder.ask({ do: 'acquire', path });
    if (!isWindows) process.kill(holder.pid, 'SIGSTOP');
    const began = performance.now();
    expect(acquire(path, 150)).toEqual({ held: false, holder: expect.stringContaining(`process ${holder.pid} on `) });
    expect(performance.now() - began).toBeGreaterThanOrEqual(150);
    await holder.kill();
    release(acquire(path));
    expect(readdirSync(directory)).toEqual([]);
  });

  test('in a worker keeps the lock until the worker is terminated', async () => {
    const { path } = scratch();
    const worker = await startWorker();
    expect(await worker.ask({ do: 'acquire', path })).toEqual({ held: true });
    expect(acquire(path).held).toBe(false);
    await worker.kill();
    expect(acquire(path).held).toBe(true);
  });

  // Windows refuses to read a held claim, or to rename a directory that has an open file.
  test.skipIf(isWindows)('does not block a copy of its directory', () => {
    const { directory, path } = scratch();
    const copy = join(scratch().directory, 'copy');
    acquire(path);
    execFileSync('cp', ['-R', directory, copy]);
    expect(readdirSync(join(copy, 'db-lock'))).not.toEqual([]);
    expect(acquire(join(copy, 'db')).held).toBe(true);
    expect(acquire(path).held).toBe(false);
  });

  test.skipIf(isWindows)('can release after its directory was renamed', () => {
    const { directory } = scratch();
    mkdirSync(join(directory, 'before'));
    const first = acquire(join(directory, 'before', 'db'));
    renameSync(join(directory, 'before'), join(directory, 'after'));
    expect(acquire(join(directory, 'after', 'db')).held).toBe(false);
    release(first);
    expect(acquire(join(directory, 'after', 'db')).held).toBe(true);
  });
});

describe('a race', () => {
  test("for a dead holder's lock has exactly one winner", async () => {
    const { directory, path } = scratch();
    const [holder, ...racers] = await Promise.all(Array.from({ length: 5 }, () => startProcess()));
    // One kill leaves a dead holder's lock for every round.
    const paths = Array.from({ length: 25 }, (_, round) => `${path}${round}`);
    for (const path of paths) await holder.ask({ do: 'acquire', path });
    await holder.kill();
    for (const path of paths) {
      const replies = await race(racers, path);
      expect(replies.map((reply) => reply.held).sort()).toEqual([false, false, false, true]);
      await Promise.all(racers.map((racer) => racer.ask({ do: 'release' })));
    }
    expect(readdirSync(directory)).toEqual([]);
  });

  test('of processes and a worker to increment a counter loses no increment', async () => {
    const { directory, path } = scratch();
    writeFileSync(path, '0');
    const racers = await Promise.all([startProcess(), startProcess(), startWorker()]);
    const replies = await Promise.all(racers.map((racer) => racer.ask({ do: 'count', path, times: 300 })));
    expect(replies).toEqual([{}, {}, {}]);
    expect(readFileSync(path, 'utf8')).toBe('900');
    expect(readdirSync(directory)).toEqual(['db']);
  });
});

describe("something else at the lock's name", () => {
  const exists = expect.objectContaining({ code: 'EEXIST' });

  test.each(['mine', ''])('a file that holds %j is an error, and is kept', (contents) => {
    const { path, lock } = scratch();
    writeFileSync(lock, contents);
    expect(() => acquire(path)).toThrow(exists);
    expect(readFileSync(lock, 'utf8')).toBe(contents);
  });

  test.runIf(hasSymlinks).each(['.', 'nowhere'])('a symlink to %s is an error, and is kept', (target) => {
    const { directory, path, lock } = scratch();
    symlinkSync(target, lock);
    expect(() => acquire(path)).toThrow(exists);
    expect(readdirSync(directory)).toEqual(['db-lock']);
  });

  test('a stray file in the lock directory blocks no one, and is kept', () => {
    const { path, lock } = scratch();
    mkdirSync(lock);
    writeFileSync(join(lock, '.DS_Store'), '');
    const outcome = acquire(path);
    expect(outcome.held).toBe(true);
    release(outcome);
    expect(readdirSync(lock)).toEqual(['.DS_Store']);
  });

  test('a claim in an unknown form is respected', () => {
    const { path, lock } = scratch();
    mkdirSync(lock);
    writeFileSync(join(lock, 'relam_future'), 'contents');
    expect(acquire(path)).toEqual({ held: false, holder: expect.stringContaining(`remove ${lock}`) });
    expect(existsSync(join(lock, 'relam_future'))).toBe(true);
  });
});

test('a missing directory is an error', () => {
  expect(() => acquire(join(scratch().directory, 'missing', 'db'))).toThrow(
    expect.objectContaining({ code: 'ENOENT' }),
  );
});
