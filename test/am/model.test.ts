// For a longer hunt: MODEL_SEED=100 MODEL_RUNS=50 MODEL_STEPS=3000 MODEL_SCALE=4 npx vitest run test/am/model

import { expect, test } from 'vitest';
import { BUILDS } from '../support/instances.js';
import { runConstraints } from '../support/model/constraints.js';
import { DEFINITION_ACTIONS, rulesAreListed } from '../support/model/definition-actions.js';
import { runModel } from '../support/model/driver.js';
import { OBJECT_ACTIONS } from '../support/model/object-actions.js';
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

test.each(runs)('so do they with directories, alterations and large objects: seed $seed', { timeout: 0 }, (run) => {
  const actions = [...DEFINITION_ACTIONS, ...OBJECT_ACTIONS];
  const ran = [...runModel({ ...run, actions, invariants: [rulesAreListed] }).keys()];
  expect(ran).toEqual(expect.arrayContaining(['ADDRULE', 'ADDDOMAIN', 'DROPDOMAIN', 'LOWRITE', 'LOTRUNCATE']));
});

test.each(runs)('random constraints refuse just what would break them: seed $seed', { timeout: 0 }, (run) => {
  const errors = new Set(range(5).flatMap((round) => [...runConstraints(5 * run.seed + round, run.steps, run.build)]));
  expect([...errors].sort()).toEqual([0, 231, 232, 233]);
});
