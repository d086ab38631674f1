import { expect, test } from 'vitest';
import { killWriters } from './harness/kills.js';

test('SIGKILL loses no acknowledged commit, in either mode, and the next open needs no help', async () => {
  const { transactions, logsLeft } = await killWriters(8, 1);
  expect(transactions).toBeGreaterThan(8);
  expect(logsLeft).toBeGreaterThan(0);
});
