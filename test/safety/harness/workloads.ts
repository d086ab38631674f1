// What the power-cut and I/O-error harnesses run. A new feature is covered by adding a workload to the list.

import assert from 'node:assert/strict';
import { Structure } from 'relam/am';
import { FEATURE_WORKLOADS } from './feature-workloads.js';
import { FULL_DISK_WORKLOADS } from './full-disk-workloads.js';
import type { Random } from './random.js';
import type { Row } from './rows.js';
import { type Session, TINY_CACHE, type Workload } from './session.js';
import { changeRow, changeRows, onRelation, randomRows, STRUCTURES } from './steps.js';

/** Fills a relation in several commits and empties it in several more. */
function growAndShrink(session: Session, random: Random, rows: Row[], commits: number): void {
  const share = rows.length / commits;
  const inShares = (items: Row[], action: (row: Row) => void): void => {
    for (let at = 0; at < items.length; at += share)
      session.transaction(() => items.slice(at, at + share).forEach(action));
  };
  inShares(rows, (row) => session.put('r', row));
  inShares(random.shuffled(rows), (row) => session.delete('r', row.key));
  assert.ok(session.stats().freePages > 4, 'nothing merged');
}

function nest(session: Session, random: Random, depth: number): void {
  session.transaction(
    () => {
      changeRows(session, random, 'r', 4);
      for (let inner = 0; depth > 0 && inner < 2; inner++) nest(session, random, depth - 1);
      changeRows(session, random, 'r', 2);
    },
    random.chance(0.35) ? 'rollback' : 'commit',
  );
}

/** A little of everything, short enough to be run once for each of its operations. */
const tour = onRelation('a tour', 'any', TINY_CACHE, (session, random) => {
  session.copyIn('r', randomRows(random, 40, 1800));
  session.transaction(() => {
    session.transaction(() => changeRows(session, random, 'r', 4));
    session.restructure('r', random.pick(STRUCTURES));
  });
  session.transaction(() => session.copyIn('r', randomRows(random, 10, 9000)), 'kill');
  session.open();
  for (const key of session.keysOf('r').slice(0, 3)) session.delete('r', key);
  session.backup('/data/copy');
  session.compact();
  session.destroy('r');
  session.discard();
  session.start();
  session.create('r', Structure.Indexed);
});

const FULL_WORKLOADS: Workload[] = [
  tour,

  onRelation('creating and reopening', 'any', {}, (session, random) => {
    for (const leave of ['close', 'kill', 'close', 'kill'] as const) {
      changeRows(session, random, 'r', 3);
      session[leave]();
      session.open();
    }
    changeRow(session, random, 'r');
    session.discard();
    session.start();
  }),

  onRelation('CREATE and DESTROY', 'any', {}, (session, random) => {
    for (const structure of STRUCTURES) {
      session.create(`r${structure}`, structure);
      session.copyIn(`r${structure}`, randomRows(random, 50, 200));
      session.transaction(() => session.destroy(`r${structure}`), 'rollback');
      session.transaction(() => {
        session.destroy('r');
        session.create('r', structure);
        changeRows(session, random, 'r', 5);
      });
    }
    for (const structure of STRUCTURES) session.destroy(`r${structure}`);
  }),

  onRelation('splits and merges', Structure.Indexed, {}, (session, random) => {
    // Keys that differ only at their ends make long separators, and so a tree of three levels or more.
    const stems = Array.from({ length: 4 }, () => random.text(random.pick([700, 950])));
    const rows = randomRows(random, 96, 10).map(({ key, value }) => ({ key: random.pick(stems) + key, value }));
    growAndShrink(session, random, rows, 8);
  }),

  onRelation('hash growth', Structure.Hashed, {}, (session, random) => {
    growAndShrink(session, random, randomRows(random, 900, 4), 6);
  }),

  onRelation('large values', 'any', {}, (session, random) => {
    for (let round = 0; round < 8; round++) {
      session.put('r', { key: `k${random.below(3)}`, value: random.text(random.below(120_000)) });
      if (round % 3 === 2) session.delete('r', random.pick(session.keysOf('r')));
    }
  }),

  onRelation('transactions that spill', 'any', TINY_CACHE, (session, random) => {
    session.copyIn('r', randomRows(random, 100, 700));
    for (const ending of ['commit', 'rollback', 'commit'] as const)
      session.transaction(() => changeRows(session, random, 'r', 25), ending);
  }),

  onRelation('nested transactions', 'any', TINY_CACHE, (session, random) => {
    for (let round = 0; round < 3; round++) nest(session, random, 2);
  }),

  onRelation('COPYIN', 'any', {}, (session, random) => {
    session.copyIn('r', randomRows(random, 40, 100));
    // Enough new pages to be written straight to the database file.
    session.copyIn('r', randomRows(random, 70, 16_000));
    changeRows(session, random, 'r', 2);
  }),

  onRelation('checkpoints', 'any', {}, (session, random) => {
    const value = random.text(250_000);
    let logBytes = 0;
    for (let round = 0; session.stats().logBytes >= logBytes; round++) {
      assert.ok(round < 100, 'there was no checkpoint');
      logBytes = session.stats().logBytes;
      session.put('r', { key: 'large', value: value.slice(round) });
    }
    changeRows(session, random, 'r', 3);
  }),

  onRelation('BACKUP', 'any', {}, (session, random) => {
    changeRows(session, random, 'r', 4);
    session.backup('/data/first');
    session.transaction(() => {
      changeRows(session, random, 'r', 4);
      session.backup('/data/second');
    });
  }),

  onRelation('COMPACT', 'any', TINY_CACHE, (session, random) => {
    session.copyIn('r', randomRows(random, 120, 900));
    session.transaction(() => {
      for (const key of session.keysOf('r')) if (random.chance(0.3)) session.delete('r', key);
    });
    session.compact();
    session.copyIn('r', randomRows(random, 30, 2000));
    changeRows(session, random, 'r', 2);
  }),

  onRelation('RESTRUCTURE', 'any', TINY_CACHE, (session, random) => {
    session.copyIn('r', randomRows(random, 360, 4, 100));
    for (const structure of random.shuffled(STRUCTURES)) {
      session.restructure('r', structure);
      session.transaction(() => {
        changeRow(session, random, 'r');
        session.restructure('r', random.pick(STRUCTURES));
      });
    }
  }),

  ...FEATURE_WORKLOADS,
  ...FULL_DISK_WORKLOADS,
];

/** The same work with relaxed durability, where a power cut may leave any of the commits since the last close. */
export function relaxed(workload: Workload): Workload {
  return {
    ...workload,
    name: `${workload.name}, relaxed`,
    run(session, random) {
      const open = session.open.bind(session);
      session.open = (options = session.options) => open({ ...options, durability: 'relaxed' });
      workload.run(session, random);
    },
  };
}

export const WORKLOADS: Workload[] = [...FULL_WORKLOADS, ...FULL_WORKLOADS.map(relaxed)];

export function workloadNamed(name: string): Workload {
  return WORKLOADS.find((workload) => workload.name === name) ?? assert.fail(`No workload is named ${name}`);
}
