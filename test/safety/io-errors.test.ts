import { ErrorCode, Routine, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { assertOutcomes } from './harness/aftermath.js';
import { amOn } from './harness/instance.js';
import { FAULTS, type Fault, failEach, injectFaults } from './harness/io-errors.js';
import { Random } from './harness/random.js';
import { codec } from './harness/rows.js';
import { LOG_PATH, PATH, Session, TINY_CACHE } from './harness/session.js';
import { SimulatedDisk } from './harness/simulated-disk.js';
import { changeRows, randomRows } from './harness/steps.js';
import { WORKLOADS, workloadNamed } from './harness/workloads.js';

const faultNamed = (name: string): Fault => FAULTS.find((fault) => fault.name === name) as Fault;

describe('the Nth operation meets', () => {
  test.each(FAULTS)('$name', (fault) => {
    const most = fault.kind === 'sync' ? 30 : 10;
    expect(failEach(workloadNamed('a tour'), FAULTS.indexOf(fault), fault, most)).toBeGreaterThan(0);
  });

  test('a failed sync, with relaxed durability', () => {
    expect(failEach(workloadNamed('a tour, relaxed'), 1, faultNamed('a failed sync'))).toBeGreaterThan(0);
  });
});

test.each(['a failed read', 'a write that fails half way'])(
  'a call that meets %s inside a transaction has had no effect, and the transaction goes on',
  (name) => {
    const total = { inTransactions: 0, inNestedTransactions: 0 };
    for (const [seed, workload] of WORKLOADS.filter(({ name }) =>
      /(spill|nested transactions|RESTRUCTURE)$/.test(name),
    ).entries()) {
      const random = new Random(seed);
      const counts = injectFaults(workload, seed, { fault: faultNamed(name), strikes: () => random.chance(0.2) });
      total.inTransactions += counts.inTransactions;
      total.inNestedTransactions += counts.inNestedTransactions;
    }
    expect(total.inTransactions).toBeGreaterThan(30);
    expect(total.inNestedTransactions).toBeGreaterThan(10);
  },
);

test('the harness sees a failed commit come back if its removal is not synced', () => {
  const [fault, omit] = [faultNamed('a failed sync'), 'removal of a failed commit'] as const;
  expect(() => {
    for (let seed = 0; seed < 50; seed++)
      injectFaults(workloadNamed('BACKUP'), seed, { fault, omit, strikes: (ordinal) => ordinal === 5 });
  }).toThrow(/contents are wrong/);
});

test('a read that fails after it has given all that was needed still stops its call', () => {
  const disk = new SimulatedDisk(new Random(1));
  const session = new Session(disk);
  session.start();
  session.create('r', Structure.Indexed);
  // The meta page is read first, and its record is far shorter than the read that asks for it.
  const steps = [{ count: 1024 }, { error: 'EIO' }];
  disk.intercept = ({ kind, path }) => (kind === 'read' && path === LOG_PATH ? steps.shift() : undefined);
  expect(session.am.BACKUP('/data/copy')).toBe(Routine.BACKUP * 1000 + ErrorCode.ReadFailed);
  expect(disk.paths).toEqual([PATH, LOG_PATH]);
});

test('short reads and writes, and interrupted ones, are continued', () => {
  const random = new Random(1);
  const disk = new SimulatedDisk(random.fork());
  const whim = random.fork();
  disk.intercept = ({ length }) => {
    if (length === undefined) return undefined;
    return whim.chance(0.1) ? { error: 'EINTR' } : { count: 1 + whim.below(length) };
  };
  const session = new Session(disk);
  workloadNamed('COMPACT').run(session, random);
  assertOutcomes(disk, session.outcomes);
});

describe('on a disk that fills up', () => {
  function start(): { session: Session; disk: SimulatedDisk; random: Random } {
    const random = new Random(2);
    const disk = new SimulatedDisk(random.fork());
    const session = new Session(disk);
    session.start(TINY_CACHE);
    session.create('r', Structure.Indexed);
    changeRows(session, random, 'r', 20);
    return { session, disk, random };
  }

  test.each([
    ['spills', TINY_CACHE, false],
    ['fits in the cache', {}, false],
    ['spills inside a transaction', TINY_CACHE, true],
  ])('a load that %s and is too large gives its room back', (_how, options, isInTransaction) => {
    const { session, disk, random } = start();
    session.close();
    session.open(options);
    changeRows(session, random, 'r', 1);
    const usedBefore = disk.usedBytes;
    disk.capacity = usedBefore + 500_000;
    const overfill = (): void => {
      const status = session.am.COPYIN(session.ridOf('r'), codec.encodeBatch(randomRows(random, 200, 8000)), 200);
      expect(status).toBe(Routine.COPYIN * 1000 + ErrorCode.DiskFull);
      expect(disk.usedBytes).toBeLessThan(usedBefore + 100_000);
      changeRows(session, random, 'r', 5);
    };
    if (isInTransaction) session.transaction(overfill);
    else overfill();
    assertOutcomes(disk.afterPowerCut(random), session.outcomes);
  });

  test('COMPACT needs room for about twice the data', () => {
    const { session, disk, random } = start();
    session.copyIn('r', randomRows(random, 4000, 500));
    session.close();
    const size = disk.usedBytes;
    disk.capacity = size + 2.2 * size;
    session.open();
    session.compact();
    assertOutcomes(disk.afterPowerCut(random), session.outcomes);
  });

  test('INIT leaves nothing behind', () => {
    const disk = new SimulatedDisk(new Random(3));
    disk.capacity = 10_000;
    expect(amOn(disk).INIT(PATH)).toBe(Routine.INIT * 1000 + ErrorCode.DiskFull);
    expect([disk.paths, disk.openFiles.size]).toEqual([[], 0]);
  });
});
