import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { acquire, CONTAINER, hasContainers, race, release, scratch, startProcess } from './harness.js';

describe.runIf(hasContainers)('containers that share a volume', () => {
  test('respect a live holder with their own PID, and exactly one succeeds it when it is killed', async () => {
    // Longer than the address of a socket can be.
    const directory = join(scratch().directory, 'long'.repeat(40));
    mkdirSync(directory);
    const path = join(directory, 'db');
    const [holder, ...others] = await Promise.all(Array.from({ length: 3 }, () => startProcess(CONTAINER)));
    expect([holder.pid, others[0].pid]).toEqual([1, 1]);
    expect(await holder.ask({ do: 'acquire', path })).toEqual({ held: true });
    expect((await others[0].ask({ do: 'acquire', path })).holder).toMatch(/^process 1 on .*another PID namespace\)$/);
    await holder.kill();
    expect((await race(others, path)).map((reply) => reply.held).sort()).toEqual([false, true]);
    await Promise.all(others.map((other) => other.ask({ do: 'release' })));
    expect(readdirSync(directory)).toEqual([]);
    expect(await Promise.all(others.map((other) => other.finish()))).toEqual(['', '']);
  });

  test('never rob a holder too busy to accept a connection', async () => {
    const { path } = scratch();
    const taken = scratch().path;
    const holder = await startProcess(CONTAINER);
    await holder.ask({ do: 'acquire', path });
    const obstacle = acquire(taken);
    const blocked = holder.ask({ do: 'acquire', path: taken, timeout: 60_000 });
    await new Promise((resolve) => setImmediate(resolve));
    expect(acquire(path, 200)).toEqual({ held: false, holder: expect.not.stringContaining('remove') });
    release(obstacle);
    await blocked;
  });

  test.each([
    ['its own /proc', CONTAINER],
    ["its parent's /proc", CONTAINER.filter((word) => word !== '--mount-proc')],
  ])('let a holder with %s exit without releasing, and then recover', async (_proc, container) => {
    const { path } = scratch();
    const holder = await startProcess(container);
    await holder.ask({ do: 'acquire', path });
    expect(acquire(path).held).toBe(false);
    expect(await holder.finish()).toBe('');
    expect(acquire(path).held).toBe(true);
  });
});
