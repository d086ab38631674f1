// Power cuts and I/O errors meet a full disk in harness/full-disk-workloads.ts, and real file systems in test/hosts.

import { ErrorCode, type OpenOptions, Routine, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { assertSound } from '../support/instances.js';
import { assertOutcomes } from './harness/aftermath.js';
import { readFacts } from './harness/facts.js';
import { LOG_SECTOR, PAGE_SIZE } from './harness/format.js';
import { RESERVE_BYTES, strandInLog } from './harness/full-disk-workloads.js';
import { FAULTS, failEach } from './harness/io-errors.js';
import { Random } from './harness/random.js';
import { LOG_PATH, PATH, Session, TINY_CACHE } from './harness/session.js';
import { SimulatedDisk } from './harness/simulated-disk.js';
import { randomRows, STRUCTURES } from './harness/steps.js';
import { workloadNamed } from './harness/workloads.js';

function start(options: OpenOptions = {}, structure = Structure.Indexed) {
  const random = new Random(2);
  const disk = new SimulatedDisk(random.fork());
  const session = new Session(disk);
  session.start(options);
  session.create('r', structure);
  const insert = (count: number, size = 900): void => {
    for (const row of randomRows(random, count, size)) session.put('r', row);
  };
  const remove = (keys: string[]): void =>
    session.transaction(() => keys.forEach((key) => void session.delete('r', key)));
  return { session, disk, random, insert, remove };
}

const SETTINGS: OpenOptions[] = [{}, { durability: 'relaxed' }, TINY_CACHE];

test.each(SETTINGS.map((options, index) => [options, STRUCTURES[index]] as const))(
  'a database that fills the disk closes, opens, loses rows and takes others, with %o',
  (options, structure) => {
    const { session, disk, random, insert, remove } = start(options, structure);
    disk.capacity = 700_000;
    expect(() => insert(1000)).toThrow(/204: .*no space is left; deleting rows makes room/);
    expect(session.stats().pages * PAGE_SIZE + RESERVE_BYTES).toBeGreaterThan(disk.capacity - 40_000);
    expect(session.am.COMPACT()).toBe(Routine.COMPACT * 1000 + ErrorCode.DiskFull);
    expect(session.am.BACKUP('/data/copy')).toBe(Routine.BACKUP * 1000 + ErrorCode.DiskFull);
    for (let round = 0; round < 3; round++) {
      session.close();
      expect(disk.paths).toEqual([PATH]);
      disk.capacity = disk.usedBytes;
      session.open();
      // What spills needs room twice.
      const count = options.cacheBytes ? 24 : 60;
      remove(session.keysOf('r').slice(0, count));
      insert(count / 2);
    }
    expect(readFacts(session.am)).toEqual(session.committed);
    assertSound(session.am);
    assertOutcomes(disk.afterPowerCut(random), session.outcomes);
  },
);

test('deletes go on while another program takes every byte that comes free between them', () => {
  const { session, disk, random, remove } = start();
  session.copyIn('r', randomRows(random, 400, 900));
  for (const key of random.shuffled(session.keysOf('r')).slice(0, 60)) {
    disk.capacity = disk.usedBytes;
    remove([key]);
  }
  session.close();
  assertOutcomes(disk, session.outcomes);
});

test('a delete too large for the room says so and keeps the reserve, but one of whole pages fits', () => {
  const { session, disk, random, remove } = start();
  session.copyIn('r', randomRows(random, 1200, 900));
  session.close();
  const { usedBytes } = disk;
  disk.capacity = usedBytes;
  session.open();
  const scattered = session.keysOf('r').filter((_, index) => index % 3 === 0);
  expect(() => remove(scattered)).toThrow(/17204: .*the log db-wal .*delete fewer rows at a time$/);
  expect(disk.usedBytes).toBe(usedBytes);
  session.am.END();
  session.open();
  remove(session.keysOf('r'));
  assertOutcomes(disk.afterPowerCut(random), session.outcomes);
});

test('a commit that found the disk full can be made again once there is room', () => {
  const { session, disk, random, insert } = start(TINY_CACHE);
  insert(30);
  session.transaction(() => {
    insert(200);
    disk.intercept = ({ kind, path, length }) =>
      kind === 'write' && path === LOG_PATH && length !== LOG_SECTOR ? { error: 'ENOSPC' } : undefined;
    expect(session.am.TXCOMMIT()).toBe(Routine.TXCOMMIT * 1000 + ErrorCode.DiskFull);
    disk.intercept = () => undefined;
  });
  assertOutcomes(disk.afterPowerCut(random), session.outcomes);
});

test('a log that there is no room to fold in is kept, and each refusal says why', () => {
  const { session, disk, random, insert } = start();
  strandInLog(session, () => session.copyIn('r', randomRows(random, 300, 900)));
  disk.capacity = disk.usedBytes + 30_000;
  session.open();
  expect(() => insert(1, 20_000)).toThrow(/cannot grow until there is room to fold its log in/);
  session.delete('r', session.keysOf('r')[0]);
  expect(session.am.END()).toBe(Routine.END * 1000 + ErrorCode.DiskFull);
  expect(session.am.lastFailure().cause).toMatch(/^the database file db .*its log must stay with it$/);
  session.open();
  disk.capacity = Number.POSITIVE_INFINITY;
  insert(1, 20_000);
  session.close();
  expect(disk.paths).toEqual([PATH]);
  assertOutcomes(disk, session.outcomes);
});

test('the reserve of a large file is a 64th of it, and a bulk load is still written once', () => {
  const { session, disk, random } = start();
  let written = 0;
  disk.intercept = ({ kind, length = 0 }) => {
    if (kind === 'write') written += length;
    return undefined;
  };
  session.copyIn(
    'r',
    Array.from({ length: 100 }, (_, key) => ({ key: `${key}`, value: random.text(100).repeat(1000) })),
  );
  const { pages } = session.stats();
  session.close();
  expect(disk.usedBytes / PAGE_SIZE).toBe(pages + Math.floor(pages / 64));
  expect(written).toBeLessThan(1.05 * pages * PAGE_SIZE);
});

test.each(FAULTS.filter(({ name }) => /failed (sync|truncation)|write that fails/.test(name)))(
  'making room is safe from $name',
  (fault) => {
    const failures = ['a full disk', 'a log with no room to be folded in'].map((name) =>
      failEach(workloadNamed(name), 1, fault, 6),
    );
    expect(failures[0] + failures[1]).toBeGreaterThan(0);
  },
);
