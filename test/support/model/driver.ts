// Runs seeded random actions against a database with the smallest pool, and holds it to the model. To cover more of
// the API, pass more `actions` and `invariants`.

import { type Build, openFile, openMemory, SMALLEST_CACHE } from '../instances.js';
import { Random } from '../random.js';
import type { Action } from './action.js';
import { createRelation, DATABASE_ACTIONS } from './database-actions.js';
import { SHAPES } from './shapes.js';
import { TUPLE_ACTIONS } from './tuple-actions.js';
import { type Invariant, keysGiveTheirTids, type Phase, scanGivesEveryTuple, World } from './world.js';

export interface Run {
  seed: number;
  steps: number;
  build: Build;
  medium: 'file' | 'memory';
  /** Multiplies the sizes of relations and of bursts of calls. */
  scale?: number;
  cacheBytes?: number;
  /** Besides the standard ones. */
  actions?: readonly Action[];
  invariants?: readonly Invariant[];
}

const PHASES: Phase[] = ['growing', 'churning', 'shrinking'];
const PHASE_STEPS = 100;

function choose(actions: readonly Action[], world: World): Action {
  const possible = actions.filter((action) => action.applies?.(world) ?? true);
  const weights = possible.map(({ weight }) => (typeof weight === 'number' ? weight : weight[world.phase]));
  let rest = world.random.fraction() * weights.reduce((sum, weight) => sum + weight);
  for (const [index, action] of possible.entries()) {
    rest -= weights[index];
    if (rest < 0) return action;
  }
  return possible[0];
}

/** Call this within a test. Returns how often each action ran. */
export function runModel(run: Run): Map<string, number> {
  const options = { cacheBytes: run.cacheBytes ?? SMALLEST_CACHE };
  const file = run.medium === 'file' ? openFile(options, run.build) : undefined;
  const am = file?.am ?? openMemory(options, run.build);
  const invariants = [scanGivesEveryTuple, keysGiveTheirTids, ...(run.invariants ?? [])];
  const actions = [...TUPLE_ACTIONS, ...DATABASE_ACTIONS, ...(run.actions ?? [])];
  const world = new World(am, file, new Random(run.seed), run.scale ?? 1, invariants);
  const counts = new Map<string, number>();
  for (const shape of SHAPES) createRelation(world, shape);
  for (let step = 0; step < run.steps; step++) {
    world.phase = PHASES[Math.floor(step / PHASE_STEPS) % PHASES.length];
    const action = choose(actions, world);
    counts.set(action.name, (counts.get(action.name) ?? 0) + 1);
    try {
      action.run(world);
    } catch (cause) {
      throw new Error(`seed ${run.seed} failed at step ${step}, ${action.name}`, { cause });
    }
  }
  world.verify();
  while (world.snapshots.length > 0) world.commit();
  if (file) world.reopen(file);
  world.verify();
  return counts;
}
