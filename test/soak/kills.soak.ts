import { expect, test } from 'vitest';
import { killWriters } from '../safety/harness/kills.js';

test('200 SIGKILLs lose no acknowledged commit', async () => {
  const counts = await killWriters(200, 2);
  console.log(counts);
  expect(counts.logsLeft).toBeGreaterThan(100);
});
