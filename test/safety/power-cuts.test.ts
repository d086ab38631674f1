import { describe, expect, test } from 'vitest';
import { cutPower } from './harness/power-cuts.js';
import type { SyncPurpose } from './harness/syncs.js';
import { WORKLOADS, workloadNamed } from './harness/workloads.js';

test('no power cut loses an acknowledged commit or leaves part of a transaction', () => {
  const total = { cuts: 0, inRecovery: 0 };
  for (const [seed, workload] of WORKLOADS.entries()) {
    const { cuts, inRecovery } = cutPower(workload, seed, { followedShare: 0.06 });
    total.cuts += cuts;
    total.inRecovery += inRecovery;
  }
  expect(total.cuts).toBeGreaterThanOrEqual(2000);
  expect(total.inRecovery).toBeGreaterThanOrEqual(500);
});

test('a seed decides the whole run', () => {
  const run = () => cutPower(workloadNamed('BACKUP'), 7, { followedShare: 0.2 });
  expect(run()).toEqual(run());
});

describe('the harness fails without the sync of the', () => {
  test.each<[SyncPurpose, string, RegExp]>([
    ['new file', 'BACKUP', /not a relam database|corrupt|CHECK gave/],
    ['name of a new file', 'BACKUP', /the file is missing/],
    ['removal of an orphan log', 'creating and reopening', /the log of another database/],
    ['header of a new log', 'creating and reopening', /not a relam log/],
    ['name of the log', 'creating and reopening', /contents are wrong/],
    ['commits in the log', 'large values', /contents are wrong|log is damaged/],
    ['commits in the log', 'large values, relaxed', /corrupt|CHECK gave/],
    ['pages written past the log', 'transactions that spill', /corrupt|CHECK gave/],
    ['checkpoint', 'creating and reopening', /corrupt|CHECK gave|contents are wrong|older or newer copy/],
    ['header of a restarted log', 'COMPACT', /corrupt|CHECK gave|contents are wrong/],
  ])('%s, in "%s"', (omit, name, symptom) => {
    expect(() => {
      for (let seed = 0; seed < 20; seed++) cutPower(workloadNamed(name), seed, { omit });
    }).toThrow(symptom);
  });
});
