// For a longer hunt: MODEL_SEED=100 MODEL_RUNS=50 MODEL_STEPS=3000 MODEL_SCALE=4 npx vitest run test/am/model

import { expect, test } from 'vitest';
import { BUILDS } from '../support/instances.js';
import { runModel } from '../support/model/driver.js';
import { range } from '../support/random.js';

const setting = (name: string, standard: number): number => Number(process.env[`MODEL_${name}`] ?? standard);
const steps = setting('STEPS', 900);

const runs = range(setting('RUNS', 4), setting('SEED', 1)).map((seed) => ({
  seed,
  steps,
  scale: setting('SCALE', 1),
  cacheBytes: setting('CACHE', 0),
  build: BUILDS[seed % 2],
  medium: seed % 4 < 2 ? ('file' as const) : ('memory' as const),
}));

test.each(runs)('random calls agree with plain maps: seed $seed, $build, $medium', { timeout: 0 }, (run) => {
  const ran = [...runModel(run).keys()];
  expect(ran).toEqual(expect.arrayContaining(['INSERT', 'COPYIN', 'DELETE', 'REPLACE', 'TXROLLBACK', 'RESTRUCTURE']));
});
