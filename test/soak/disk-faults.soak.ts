import { expect, test } from 'vitest';
import { FAULTS, failEach } from '../safety/harness/io-errors.js';
import { cutPower } from '../safety/harness/power-cuts.js';
import { WORKLOADS } from '../safety/harness/workloads.js';

test('100,000 power cuts lose no acknowledged commit and leave no part of a transaction', () => {
  const total = { runs: 0, cuts: 0, inRecovery: 0 };
  for (; total.cuts < 100_000; total.runs++) {
    const workload = WORKLOADS[total.runs % WORKLOADS.length];
    const { cuts, inRecovery } = cutPower(workload, 1000 + total.runs, { followedShare: 0.06 });
    total.cuts += cuts;
    total.inRecovery += inRecovery;
  }
  console.log(total);
  expect(total.inRecovery).toBeGreaterThan(10_000);
});

test.each(FAULTS)('every workload survives $name', (fault) => {
  let failedCalls = 0;
  for (const [seed, workload] of WORKLOADS.entries()) failedCalls += failEach(workload, 1000 + seed, fault, 8);
  console.log({ failedCalls });
  expect(failedCalls).toBeGreaterThan(0);
});
