import { expect, test } from 'vitest';
import { assertInstanceUnharmed, fuzz, TARGETS } from '../safety/harness/fuzz.js';
import { makeSpecimen } from '../safety/harness/specimen.js';
import { range } from '../support/random.js';

const specimen = makeSpecimen(2);

test.each(TARGETS)('1,000 cases of damage under sound checksums cause no trap or hang: %s', (target) => {
  const reported = range(1000).filter((seed) => fuzz(specimen, target, seed));
  assertInstanceUnharmed(specimen);
  expect(reported.length).toBeGreaterThan(0);
});
