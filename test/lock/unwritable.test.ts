import { chmodSync, chownSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { acquire, hasContainers, isRoot, NOBODY, scratch, startAsNobody, startProcess } from './harness.js';

describe.runIf(isRoot)('another user', () => {
  test('who cannot write may read, unless there is a live holder', async () => {
    const { directory, path } = scratch();
    const [reader, holder] = await Promise.all([startAsNobody(), startProcess()]);
    expect(await reader.ask({ do: 'acquire', path })).toEqual({ code: 'EACCES' });
    expect(await reader.ask({ do: 'acquire', path, readOnly: true })).toEqual({ held: true });
    expect(readdirSync(directory)).toEqual([]);
    expect(await reader.ask({ do: 'release' })).toEqual({});

    await holder.ask({ do: 'acquire', path });
    expect((await reader.ask({ do: 'acquire', path, readOnly: true })).holder).toContain(`process ${holder.pid} on `);
    await holder.kill();
    expect(await reader.ask({ do: 'acquire', path, readOnly: true })).toEqual({ held: true });
  });

  test('who can write succeeds a killed holder, whatever its umask', async () => {
    const [owned, shared, unfinished] = [scratch(), scratch(), scratch()];
    chownSync(owned.directory, NOBODY, NOBODY);
    chmodSync(shared.directory, 0o777);
    chmodSync(unfinished.directory, 0o777);
    mkdirSync(unfinished.lock, 0o755);
    const [user, holder] = await Promise.all([
      startAsNobody(),
      startProcess(['sh', '-c', 'umask 77; exec "$@"', 'sh']),
    ]);
    for (const { path } of [owned, shared]) await holder.ask({ do: 'acquire', path });
    await holder.kill();
    for (const { directory, path } of [owned, shared, unfinished]) {
      expect(await user.ask({ do: 'acquire', path })).toEqual({ held: true });
      expect(acquire(path).held).toBe(false);
      await user.ask({ do: 'release' });
      expect(readdirSync(directory)).toEqual([]);
    }
  });

  test("who owns the database succeeds a killed root in root's own folder, and leaves nothing", async () => {
    const { directory, path } = scratch();
    chmodSync(directory, 0o1777);
    writeFileSync(path, '');
    chownSync(path, NOBODY, NOBODY);
    const [user, holder] = await Promise.all([startAsNobody(), startProcess()]);
    await holder.ask({ do: 'acquire', path });
    await holder.kill();
    expect(await user.ask({ do: 'acquire', path })).toEqual({ held: true });
    await user.ask({ do: 'release' });
    expect(readdirSync(directory)).toEqual(['db']);
  });

  test('who owns the folder clears a lock directory that root made and did not live to share', async () => {
    const { directory, path, lock } = scratch();
    chownSync(directory, NOBODY, NOBODY);
    mkdirSync(lock, 0o700);
    expect(await (await startAsNobody()).ask({ do: 'acquire', path })).toEqual({ held: true });
  });
});

describe.runIf(hasContainers)('a disk', () => {
  test.each([
    ['is read-only', 'ro', 'EROFS'],
    ['has no room for any file', 'nr_inodes=1', 'ENOSPC'],
    ['has no room for the claim', 'nr_inodes=2', 'ENOSPC'],
  ])('that %s can be read but not written', async (_state, options, code) => {
    const { directory, path } = scratch();
    const mount = `mount -t tmpfs -o ${options} none "$0" && exec "$@"`;
    const user = await startProcess(['unshare', '--mount', 'sh', '-c', mount, directory]);
    expect(await user.ask({ do: 'acquire', path })).toEqual({ code });
    expect(await user.ask({ do: 'acquire', path, readOnly: true })).toEqual({ held: true });
    expect(readdirSync(`/proc/${user.pid}/root${directory}`)).toEqual([]);
  });
});
