// A real ext4 disk with no free block, where a directory cannot be made.

import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, chmodSync, chownSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { acquire, isRoot, NOBODY, startAsNobody, startProcess } from '../../lock/harness.js';
import { temporaryDirectory } from '../../support/directory.js';
import { HOSTS, hold, run } from './hosts.js';
import { openParts } from './parts.js';

const canMount = isRoot && existsSync('/dev/loop-control') && spawnSync('unshare', ['--mount', 'true']).status === 0;

/** Gives the path of a database of another user's, in a folder like /tmp. */
async function onFullDisk(): Promise<{ disk: string; path: string }> {
  const directory = temporaryDirectory();
  const [image, disk] = [join(directory, 'image'), join(directory, 'disk')];
  chmodSync(directory, 0o755);
  mkdirSync(disk);
  execFileSync('/sbin/mkfs.ext4', ['-q', '-m', '0', image, '4M']);
  execFileSync('mount', ['-o', 'loop', image, disk]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
  chmodSync(disk, 0o1777);
  const path = join(disk, 'db');
  expect((await openParts(path)).END()).toBe(0);
  chownSync(path, NOBODY, NOBODY);
  // Writing back may free blocks that were held in reserve.
  for (let round = 0; round < 3; round++) {
    expect(() => {
      for (;;) appendFileSync(join(disk, 'ballast'), new Uint8Array(1024));
    }).toThrow('ENOSPC');
    execFileSync('sync', ['--file-system', disk]);
  }
  expect(() => mkdirSync(join(disk, 'folder'))).toThrow('ENOSPC');
  return { disk, path };
}

describe.runIf(canMount)('on a full disk', () => {
  test('Node and C keep each other out, and succeed each other and a killed root', async () => {
    const { disk, path } = await onFullDisk();
    const [node, owner] = await Promise.all([startProcess(), startAsNobody()]);
    expect(await node.ask({ do: 'acquire', path })).toEqual({ held: true });
    expect(statSync(`${path}-lock`).isFile()).toBe(true);
    expect((await run([...HOSTS.C, path])).errors).toContain(`is locked by process ${node.pid}`);
    for (const example of [HOSTS.Wasmtime, HOSTS.wazero]) expect((await run([...example, path])).status).not.toBe(0);
    await node.kill();

    await (await hold([...HOSTS.C, path])).kill();
    expect(await owner.ask({ do: 'acquire', path })).toEqual({ held: true });
    await owner.ask({ do: 'release' });
    expect(readdirSync(disk).filter((name) => name.includes('-lock'))).toEqual([]);

    const c = await hold([...HOSTS.C, path]);
    expect(acquire(path)).toEqual({ held: false, holder: expect.stringContaining(`process ${c.pid} on `) });
    await c.finish();
    expect(readdirSync(disk).filter((name) => name.includes('-lock'))).toEqual([]);
  });
});
