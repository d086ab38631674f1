// Runs a workload while the disk fails. A call that fails must give the right status and have had no effect, and is
// then made again, so the transaction around it must be able to go on. After a failed sync the run ends instead.

import assert from 'node:assert/strict';
import { ErrorCode, Routine, type Status } from 'relam/am';
import { assertSound, ok } from '../../support/instances.js';
import { assertOutcomes, within } from './aftermath.js';
import { assertAmong, readFacts } from './facts.js';
import { Random } from './random.js';
import { Session, type Workload } from './session.js';
import { type Interference, type Operation, type OperationKind, SimulatedDisk } from './simulated-disk.js';
import { purposeOf, type SyncPurpose } from './syncs.js';

export interface Fault {
  name: string;
  kind: OperationKind;
  /** What happens to the chosen operation, and to those of its kind that come next. */
  steps: ((operation: Operation) => Interference)[];
  /** What a call that fails for it must report. */
  errors: ErrorCode[];
}

const failWith = (error: string) => (): Interference => ({ error });
const half = ({ length = 0 }: Operation): Interference => ({ count: Math.ceil(length / 2) });
const broken = failWith('EIO');
const full = failWith('ENOSPC');

export const FAULTS: Fault[] = [
  { name: 'a failed read', kind: 'read', steps: [broken], errors: [ErrorCode.ReadFailed] },
  { name: 'a read that fails half way', kind: 'read', steps: [half, broken], errors: [ErrorCode.ReadFailed] },
  { name: 'a refused write', kind: 'write', steps: [broken], errors: [ErrorCode.WriteRefused] },
  { name: 'a write that fails half way', kind: 'write', steps: [half, broken], errors: [ErrorCode.WriteFailed] },
  { name: 'a write that fills the disk', kind: 'write', steps: [half, full], errors: [ErrorCode.DiskFull] },
  { name: 'a write of nothing', kind: 'write', steps: [() => ({ count: 0 })], errors: [ErrorCode.DiskFull] },
  { name: 'an absurd count', kind: 'write', steps: [() => ({ count: 2 ** 32 - 8 })], errors: [ErrorCode.DiskFull] },
  { name: 'a failed sync', kind: 'sync', steps: [broken], errors: [ErrorCode.WriteFailed] },
  { name: 'a sync that finds the disk full', kind: 'sync', steps: [full], errors: [ErrorCode.DiskFull] },
  { name: 'a failed truncation', kind: 'truncate', steps: [broken], errors: [ErrorCode.WriteFailed] },
  { name: 'an unreadable size', kind: 'size', steps: [broken], errors: [ErrorCode.FileUnavailable] },
  // Opening a directory is the first half of syncing it.
  {
    name: 'a failed open',
    kind: 'open',
    steps: [failWith('EMFILE')],
    errors: [ErrorCode.FileUnavailable, ErrorCode.WriteFailed],
  },
  { name: 'a creation past the quota', kind: 'create', steps: [failWith('EDQUOT')], errors: [ErrorCode.DiskFull] },
  { name: 'a failed rename', kind: 'rename', steps: [broken], errors: [ErrorCode.FileUnavailable] },
  { name: 'a failed removal', kind: 'remove', steps: [broken], errors: [ErrorCode.FileUnavailable] },
];

export interface FaultPlan {
  fault: Fault;
  /** Whether to fail the operation of the fault's kind that has this number, counting from 0. */
  strikes(ordinal: number): boolean;
  omit?: SyncPurpose;
}

export interface FaultCounts {
  operations: number;
  failedCalls: number;
  inTransactions: number;
  inNestedTransactions: number;
}

const WRITE_ERRORS = [ErrorCode.DiskFull, ErrorCode.WriteRefused, ErrorCode.WriteFailed];
const MUST_REOPEN = new Error('The database must be reopened.');
const OWN_FILE_SYNCS: SyncPurpose[] = ['new file', 'name of a new file', 'removal of an orphan log'];

const isOfEnd = (status: Status): boolean => Math.floor(status / 1000) === Routine.END;

export function injectFaults(workload: Workload, seed: number, { fault, strikes, omit }: FaultPlan): FaultCounts {
  const random = new Random(seed);
  const fate = random.fork();
  const disk = new SimulatedDisk(random.fork());
  const session = new Session(disk);
  const counts = { operations: 0, failedCalls: 0, inTransactions: 0, inNestedTransactions: 0 };
  /** Defined while a call that may be struck runs. */
  let call: { steps: Fault['steps']; isStruck: boolean } | undefined;
  let lostSync = false;

  disk.intercept = (operation) => {
    const purpose = operation.kind === 'sync' ? purposeOf(operation, disk) : undefined;
    if (purpose && purpose === omit) return 'skip';
    if (!call || operation.kind !== fault.kind) return undefined;
    if (!call.isStruck && strikes(counts.operations++)) {
      call = { steps: [...fault.steps], isStruck: true };
      lostSync ||= purpose !== undefined && !OWN_FILE_SYNCS.includes(purpose);
    }
    return call.steps.shift()?.(operation);
  };

  /** The error that any call on the database would now get, or -1. */
  const obstacle = (): number => {
    const status = session.am.RTRV_STATS({});
    return status === 0 ? -1 : status % 1000;
  };

  function giveUp(status: Status): never {
    const error = isOfEnd(status) ? ErrorCode.NotOpen : ErrorCode.MustReopen;
    assert.equal(session.am.TXBEGIN(), Routine.TXBEGIN * 1000 + error);
    throw MUST_REOPEN;
  }

  function afterFailure(status: Status, retry: () => Status): void {
    const { am } = session;
    counts.failedCalls++;
    // On a full disk, the fault may come after a write that was short or refused for that reason.
    const errors = Number.isFinite(disk.capacity) ? [...fault.errors, ...WRITE_ERRORS] : fault.errors;
    assert.ok(errors.includes(status % 1000), `the status is ${status}: ${am.lastFailure().cause}`);
    assert.equal(am.lastFailure().file, session.path);
    assertOutcomes(disk.afterPowerCut(fate), session.settledOutcomes, workload.observe);
    if (obstacle() === ErrorCode.MustReopen) giveUp(status);
    if (obstacle() === ErrorCode.NotOpen) {
      lostSync = false;
      // END closes the database whatever its status, so it can only be tried again on a reopened one.
      if (isOfEnd(status)) ok(am, am.BEGIN(session.path, session.options));
    } else {
      assert.ok(!lostSync, 'the database goes on after a failed sync');
      counts.inTransactions += Number(session.depth > 0);
      counts.inNestedTransactions += Number(session.depth > 1);
      assertSound(am);
      assertAmong(readFacts(am, workload.observe), [session.facts]);
    }
    ok(am, retry());
  }

  session.perform = (attempt) => {
    const hadLostSync = lostSync;
    call = { steps: [], isStruck: false };
    const status = attempt();
    const { isStruck } = call;
    call = undefined;
    if (status !== 0 && isStruck) afterFailure(status, attempt);
    else if (status % 1000 === ErrorCode.MustReopen) giveUp(status);
    else ok(session.am, status);
    assert.ok(!hadLostSync, 'a call is acknowledged after a failed sync');
    if (obstacle() === ErrorCode.NotOpen) lostSync = false;
  };

  within(`${fault.name} in ${workload.name}, seed ${seed}`, () => {
    try {
      workload.run(session, random);
    } catch (error) {
      if (error !== MUST_REOPEN)
        throw new Error(`by operation ${counts.operations}, ${(error as Error).message}`, { cause: error });
      session.outcomes = session.settledOutcomes;
    }
    session.perform = (attempt) => ok(session.am, attempt());
    session.am.END();
    assertOutcomes(disk.afterPowerCut(fate), session.outcomes, workload.observe);
    // With no power cut, even relaxed commits are all there; and what is committed from now on is safe again.
    session.open({});
    assertAmong(readFacts(session.am, workload.observe), [session.committed]);
    session.create('made afterwards', 0);
    assertOutcomes(disk.afterPowerCut(fate), session.outcomes, workload.observe);
  });
  return counts;
}

/** Fails each operation of the fault's kind in a run of its own, or `most` of them, evenly spread. */
export function failEach(workload: Workload, seed: number, fault: Fault, most = Number.POSITIVE_INFINITY): number {
  const { operations } = injectFaults(workload, seed, { fault, strikes: () => false });
  const stride = Math.max(1, operations / most);
  let failedCalls = 0;
  for (let chosen = 0; chosen < operations; chosen += stride) {
    const strikes = (ordinal: number): boolean => ordinal === Math.floor(chosen);
    failedCalls += injectFaults(workload, seed, { fault, strikes }).failedCalls;
  }
  return failedCalls;
}
