// For a longer hunt: PROGRAM_CASES=200000 npx vitest run test/safety/programs

import { ErrorCode } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../support/contents.js';
import { BUILDS, openMemory, SMALLEST_CACHE } from '../support/instances.js';
import { range } from '../support/random.js';
import { fuzzProgram, makeSubject } from './harness/program-fuzz.js';

const CASES = Number(process.env.PROGRAM_CASES ?? 1500);

describe.each(['query', 'rule'] as const)('the programs of a %s', (target) => {
  test('are sound until they are changed', () => {
    const table = makeSubject(openMemory());
    expect(range(100).filter((seed) => fuzzProgram(table, target, seed, false) !== 0)).toEqual([]);
  });

  test.each(BUILDS)('cause no trap, hang or change to the data when they are: %s', { timeout: 0 }, (build) => {
    const table = makeSubject(openMemory({ cacheBytes: SMALLEST_CACHE }, build));
    const before = contentsOf(table.am);
    const errors = range(CASES, CASES * BUILDS.indexOf(build)).map((seed) => fuzzProgram(table, target, seed));
    expect(contentsOf(table.am)).toEqual(before);
    expect(errors.filter((error) => error === 0).length).toBeGreaterThan(CASES / 20);
    expect(errors.filter((error) => error === ErrorCode.InvalidQuery).length).toBeGreaterThan(CASES / 3);
  });
});
