// A log whose database has been deleted must not spoil a new database of the same name.

import { ErrorCode, Routine, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { assertOutcomes } from './harness/aftermath.js';
import { cutPower } from './harness/power-cuts.js';
import { Random } from './harness/random.js';
import { LOG_PATH, PATH, Session, type Workload } from './harness/session.js';
import { SimulatedDisk } from './harness/simulated-disk.js';

function leaveOrphan(session: Session): void {
  session.start();
  session.create('r', Structure.Indexed);
  session.discard();
}

test('it does not come back after a power cut', () => {
  const workload: Workload = {
    name: 'starting again',
    run(session) {
      leaveOrphan(session);
      session.start();
    },
  };
  for (let seed = 0; seed < 12; seed++) expect(cutPower(workload, seed).cuts).toBeGreaterThan(10);
});

test('INIT fails if it cannot be removed', () => {
  const disk = new SimulatedDisk(new Random(1));
  const session = new Session(disk);
  leaveOrphan(session);
  disk.intercept = ({ kind }) => (kind === 'remove' ? { error: 'EPERM' } : undefined);
  expect(session.am.INIT(PATH)).toBe(Routine.INIT * 1000 + ErrorCode.AccessDenied);
  expect(disk.paths).toEqual([LOG_PATH]);
});

test.each([
  ['nothing', Buffer.alloc(0)],
  ['a sector of zeros', Buffer.alloc(512)],
  ['the start of a header', Buffer.from('rela')],
])('one that a crash left with %s is removed too', (_contents, bytes) => {
  const disk = new SimulatedDisk(new Random(2));
  disk.put(LOG_PATH, bytes);
  const session = new Session(disk);
  session.start();
  expect(disk.paths).toEqual([PATH]);
  assertOutcomes(disk, session.outcomes);
});
