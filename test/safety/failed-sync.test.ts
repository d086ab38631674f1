// After a failed sync, Linux still shows the writes that it dropped, and reports the next sync as a success.

import { ErrorCode, Routine, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { assertOutcomes } from './harness/aftermath.js';
import { readFacts } from './harness/facts.js';
import { Random } from './harness/random.js';
import { LOG_PATH, PATH, Session } from './harness/session.js';
import { SimulatedDisk } from './harness/simulated-disk.js';
import { changeRows } from './harness/steps.js';

/** Makes relaxed commits, and then has COMPACT's checkpoint fail to sync them. */
function loseSync(random: Random): { session: Session; disk: SimulatedDisk } {
  const disk = new SimulatedDisk(random.fork());
  const session = new Session(disk);
  session.start({ durability: 'relaxed' });
  session.create('r', Structure.Indexed);
  changeRows(session, random, 'r', 10);
  disk.intercept = ({ kind }) => (kind === 'sync' ? { error: 'EIO' } : undefined);
  session.compact();
  disk.intercept = () => undefined;
  return { session, disk };
}

test('END does not claim to have left one durable file', () => {
  const { session, disk } = loseSync(new Random(1));
  expect(session.am.END()).toBe(Routine.END * 1000 + ErrorCode.MustReopen);
  expect([disk.paths, disk.openFiles.size]).toEqual([[PATH, LOG_PATH], 0]);
  session.open();
  expect(readFacts(session.am)).toEqual(session.committed);
});

test('a power cut during the recovery that follows corrupts nothing', () => {
  for (let seed = 0; seed < 8; seed++) {
    const random = new Random(seed);
    const { session, disk } = loseSync(random);
    session.am.END();
    const cuts: SimulatedDisk[] = [];
    disk.intercept = ({ kind }) => void (kind === 'sync' && cuts.push(disk.afterPowerCut(random)));
    session.open();
    expect(cuts.length).toBeGreaterThan(1);
    for (const cut of cuts) assertOutcomes(cut, session.outcomes);
  }
});
