// Workloads whose calls succeed only by making room. They leave the disk with room to spare.

import assert from 'node:assert/strict';
import { Structure } from 'relam/am';
import { PAGE_SIZE } from './format.js';
import type { Session, Workload } from './session.js';
import type { SimulatedDisk } from './simulated-disk.js';
import { onRelation, randomRows } from './steps.js';

/** Of a database of 80 to 2,048 pages. */
export const RESERVE_BYTES = 32 * PAGE_SIZE;

export function withCapacity(session: Session, capacity: number, work: () => void): void {
  const disk = session.platform as SimulatedDisk;
  disk.capacity = capacity;
  try {
    work();
  } finally {
    disk.capacity = Number.POSITIVE_INFINITY;
  }
}

/** Makes a commit of new pages, and leaves it as version 0.1 would when killed: with no room for them in the file. */
export function strandInLog(session: Session, commit: () => void): void {
  const { options } = session;
  session.close();
  // A relaxed log has no padding to give up.
  session.open({ ...options, durability: 'relaxed' });
  const size = session.stats().pages * PAGE_SIZE;
  commit();
  session.kill();
  session.options = options;
  const file = session.platform.open(session.path, 'write');
  file.truncate(size);
  file.sync();
  file.close();
}

export const FULL_DISK_WORKLOADS: Workload[] = [
  onRelation('a full disk', Structure.Indexed, {}, (session, random) => {
    session.copyIn('r', randomRows(random, 200, 1300));
    const capacity = session.stats().pages * PAGE_SIZE + RESERVE_BYTES;
    session.close();
    withCapacity(session, capacity, () => {
      session.open();
      const keys = session.keysOf('r');
      session.transaction(() => keys.slice(0, 140).forEach((key) => void session.delete('r', key)));
      for (const row of randomRows(random, 3, 1300)) session.put('r', row);
      session.close();
    });
    withCapacity(session, capacity + 60_000, () => {
      session.open();
      for (const row of randomRows(random, 8, 20_000)) session.put('r', row);
    });
  }),

  onRelation('a log with no room to be folded in', Structure.Indexed, {}, (session, random) => {
    strandInLog(session, () => session.copyIn('r', randomRows(random, 100, 1300)));
    withCapacity(session, (session.platform as SimulatedDisk).usedBytes + 70_000, () => {
      session.open();
      assert.ok(session.stats().logBytes > 100_000, 'the log was folded in');
      for (const key of session.keysOf('r').slice(0, 2)) session.delete('r', key);
    });
    session.copyIn('r', randomRows(random, 10, 1300));
  }),
];
