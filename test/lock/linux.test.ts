import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { beaconName } from '../../host/platform/node/lock-beacon.js';
import { viewOf } from '../../host/platform/node/lock-disk.js';
import { acquire, isLinux, plantClaim, release, scratch, startProcess } from './harness.js';

describe.runIf(isLinux)('on Linux', () => {
  test('an unreaped zombie blocks no one', async () => {
    const { path } = scratch();
    // The shell becomes a sleep, which never waits for the child that it inherits.
    const holder = await startProcess(['sh', '-c', 'exec 3<&0; "$@" <&3 & exec sleep 120', 'sh']);
    await holder.ask({ do: 'acquire', path });
    process.kill(holder.pid, 'SIGKILL');
    await expect.poll(() => readFileSync(`/proc/${holder.pid}/stat`, 'utf8'), { timeout: 30_000 }).toContain(') Z ');
    expect(acquire(path).held).toBe(true);
  });

  test('a beacon whose queue has filled still shows life', () => {
    const { path, lock } = scratch();
    const nonce = '0123456789abcdef';
    plantClaim(lock, { namespaces: '1-1', nonce });
    // This thread accepts nothing until the test returns, and the queue holds two connections.
    const beacon = createServer((connection) => connection.destroy());
    beacon.listen({ path: join(lock, beaconName(nonce)), backlog: 1 });
    onTestFinished(() => void beacon.close());
    for (let look = 0; look < 4; look++) {
      expect(acquire(path)).toEqual({ held: false, holder: expect.not.stringContaining('remove') });
    }
  });

  test('tmpfs is a local file system and /proc is not', () => {
    expect([viewOf('/dev/shm')?.isLocal, viewOf('/proc')?.isLocal]).toEqual([true, false]);
  });

  test.each([[[]], [['relam-0123456789abcdef.socket']]])('a crash that left only %j blocks no one', (names) => {
    const { directory, path, lock } = scratch();
    mkdirSync(lock);
    for (const name of names) writeFileSync(join(lock, name), '');
    release(acquire(path));
    expect(readdirSync(directory)).toEqual([]);
  });
});
