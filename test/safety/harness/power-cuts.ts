// Runs a workload once. Before every change to the disk, and after every acknowledgement, it takes a disk that a power
// cut could leave there, and requires that this opens, passes CHECK and holds a state that the promise allows.
// Some cuts are followed further: the power fails again at each step of recovery, and once more after a new commit.

import { Structure } from 'relam/am';
import { ok } from '../../support/instances.js';
import { assertOutcomes, recover, within } from './aftermath.js';
import { assertAmong } from './facts.js';
import { borrowAm } from './instance.js';
import { Random } from './random.js';
import { type Outcomes, PATH, Session, type Workload } from './session.js';
import { type Operation, SimulatedDisk } from './simulated-disk.js';
import { purposeOf, type SyncPurpose } from './syncs.js';

export interface CutOptions {
  /** The share of cuts, and of kills at the same moments, whose recovery is cut too. */
  followedShare?: number;
  /** Syncs that the disk only pretends to do. */
  omit?: SyncPurpose;
}

export interface CutCounts {
  cuts: number;
  /** Of those, the ones during a recovery or just after it. */
  inRecovery: number;
}

interface Cut {
  place: string;
  disk: SimulatedDisk;
  outcomes: Outcomes;
}

/** A write to a temporary file, which has no name, leaves a power cut nothing new to work on. */
function changesDisk({ kind, path }: Operation, disk: SimulatedDisk): boolean {
  return kind === 'write' ? disk.resolve(path).exists : kind !== 'open' && kind !== 'read' && kind !== 'size';
}

/** Calls `cut` at each moment of the session at which the power is to fail. */
function cutThroughout(
  session: Session,
  disk: SimulatedDisk,
  omit: SyncPurpose | undefined,
  cut: (place: string) => void,
): void {
  disk.intercept = (operation) => {
    if (changesDisk(operation, disk)) cut(`before the ${operation.kind} of ${operation.path}`);
    return operation.kind === 'sync' && purposeOf(operation, disk) === omit ? 'skip' : undefined;
  };
  session.onAcknowledged = () => cut('after a call');
}

/** Returns the cuts of a recovery from `first`, and of the commit that follows. */
function follow(first: Cut, workload: Workload, random: Random, omit?: SyncPurpose): Cut[] {
  const { disk, outcomes } = first;
  const facts = recover(disk, PATH, workload.observe, true);
  assertAmong(facts, outcomes.get(PATH) ?? []);
  if (!facts) return [];
  const cuts: Cut[] = [];
  const session = new Session(disk, PATH, borrowAm(disk));
  session.committed = facts;
  session.outcomes = new Map([[PATH, outcomes.get(PATH) ?? []]]);
  cutThroughout(session, disk, omit, (place) => {
    cuts.push({ place: `and again ${place}`, disk: disk.afterPowerCut(random), outcomes: session.outcomes });
  });
  session.open();
  session.create('made after recovery', Structure.Indexed);
  disk.intercept = () => undefined;
  return cuts;
}

export function cutPower(workload: Workload, seed: number, { followedShare = 0, omit }: CutOptions = {}): CutCounts {
  const random = new Random(seed);
  const fate = random.fork();
  const disk = new SimulatedDisk(random.fork());
  const session = new Session(disk);
  const counts = { cuts: 0, inRecovery: 0 };
  const waiting: (Cut & { isFollowed: boolean })[] = [];

  const verify = ({ place, disk, outcomes }: Cut): void => {
    counts.cuts++;
    within(`cut ${counts.cuts}, ${place}`, () => assertOutcomes(disk, outcomes, workload.observe));
  };
  // The cuts wait for their call to return, since an error thrown inside it would be taken for the disk's.
  const verifyWaiting = (): void => {
    for (const cut of waiting.splice(0)) {
      const later = cut.isFollowed ? within(cut.place, () => follow(cut, workload, fate, omit)) : undefined;
      counts.inRecovery += later?.length ?? 0;
      for (const each of later ?? [cut]) verify(each);
    }
  };

  cutThroughout(session, disk, omit, (place) => {
    const { outcomes } = session;
    waiting.push({ place, outcomes, disk: disk.afterPowerCut(fate), isFollowed: false });
    if (!fate.chance(followedShare)) return;
    const left = fate.chance(0.5) ? disk.afterKill(fate) : disk.afterPowerCut(fate);
    waiting.push({ place, outcomes, disk: left, isFollowed: true });
  });
  session.perform = (call) => {
    ok(session.am, call());
    verifyWaiting();
  };
  within(`${workload.name}, seed ${seed}`, () => {
    workload.run(session, random);
    verifyWaiting();
  });
  return counts;
}
