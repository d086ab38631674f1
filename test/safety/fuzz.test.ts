import { expect, test } from 'vitest';
import { assertInstanceUnharmed, fuzz, TARGETS } from './harness/fuzz.js';
import { makeSpecimen } from './harness/specimen.js';

const specimen = makeSpecimen(1);

test.each(TARGETS)('damage under sound checksums causes no trap or hang: %s', (target) => {
  let reported = 0;
  for (let seed = 0; seed < 20; seed++) reported += Number(fuzz(specimen, target, seed));
  assertInstanceUnharmed(specimen);
  expect(reported).toBeGreaterThan(0);
});
