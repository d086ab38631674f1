import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { beaconName } from '../../host/platform/node/lock-beacon.js';
import type { Claim } from '../../host/platform/node/lock-claim.js';
import { isOnLocalFileSystem } from '../../host/platform/node/lock-linux.js';
import { acquire, isLinux, plantClaim, release, scratch, startProcess } from './harness.js';

vi.mock('../../host/platform/node/lock-linux.js', { spy: true });

const OTHER_BOOT = 'ab'.repeat(16);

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

  const processStarted = (): string => readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ')[19];

  test.each<[string, 'local' | 'network', Partial<Claim>, 'alive' | 'dead' | 'unknown']>([
    ['this very thread', 'local', {}, 'alive'],
    ['a whole live process', 'local', { thread: '0', started: isLinux ? processStarted() : '' }, 'alive'],
    ['an earlier process with the same ID', 'local', { started: '1' }, 'dead'],
    ['this host before a reboot', 'network', { boot: OTHER_BOOT }, 'dead'],
    ['another host and boot', 'local', { boot: OTHER_BOOT, host: 'elsewhere' }, 'dead'],
    ['another host and boot', 'network', { boot: OTHER_BOOT, host: 'elsewhere' }, 'unknown'],
    ['another operating system', 'local', { witness: 'open', boot: '0' }, 'dead'],
    ['another operating system', 'network', { witness: 'open', boot: '0' }, 'unknown'],
    ['another device', 'local', { device: '1' }, 'dead'],
    ['another device', 'network', { device: '1' }, 'alive'],
    ['another namespace with no beacon', 'local', { namespaces: '1-1', started: '1' }, 'unknown'],
    ['a process with no /proc', 'local', { boot: '0', namespaces: '0', started: '0' }, 'unknown'],
  ])('a claim from %s on a %s disk', (_author, disk, changes, verdict) => {
    const { directory, path, lock } = scratch();
    vi.mocked(isOnLocalFileSystem).mockReturnValue(disk === 'local');
    onTestFinished(() => void vi.mocked(isOnLocalFileSystem).mockReset());
    plantClaim(lock, changes);
    const outcome = acquire(path);
    expect(outcome.held ? 'dead' : outcome.holder.endsWith(`remove ${lock}`) ? 'unknown' : 'alive').toBe(verdict);
    release(outcome);
    expect(readdirSync(directory)).toEqual(verdict === 'dead' ? [] : ['db-lock']);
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
    expect([isOnLocalFileSystem('/dev/shm'), isOnLocalFileSystem('/proc')]).toEqual([true, false]);
  });

  test.each([[[]], [['relam-0123456789abcdef.socket']]])('a crash that left only %j blocks no one', (names) => {
    const { directory, path, lock } = scratch();
    mkdirSync(lock);
    for (const name of names) writeFileSync(join(lock, name), '');
    release(acquire(path));
    expect(readdirSync(directory)).toEqual([]);
  });
});
