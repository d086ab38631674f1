// The cliff finder: runs generated requests beside SQLite, and prints those on which relam does worst.

import { cached } from '../common/cache.js';
import { contest, type Outcome, type Pace, plansOf, ratioOf } from '../common/contest.js';
import { type Engine, withEngines } from '../common/engine.js';
import { type Figure, type Findings, geometricMean, median, showAgainst, showRatio } from '../common/figures.js';
import { showTiming } from '../common/league.js';
import { numberOf, type Options } from '../common/options.js';
import { loadTables } from '../common/tables.js';
import { generate } from './generate.js';
import { describeEntity, tableOf } from './model.js';
import { SCHEMAS } from './schemas.js';

const TARGET = 0.2;
const QUICK: Pace = { warmUp: 3, turn: 2, rounds: 3, enough: 20, budget: 3000 };
const CAREFUL: Pace = { warmUp: 60, turn: 15, rounds: 5, enough: 300, budget: 3000 };
/** With more misses than this, the exact count is not worth the time. */
const MOST_DOUBTED = 100;
/** After the worst, this many more that miss the target get a line each. */
const LISTED = 40;

interface Result {
  seed: number;
  outcome: Outcome;
  /** There is none if an engine could not run it, or both were cut short. */
  ratio?: number;
  isCareful: boolean;
}
type Ranked = Result & { ratio: number };

function seedsOf(options: Options): number[] {
  const named = (options.seed ?? options.only)?.split(',').map((seed) => numberOf(seed, 0));
  return named ?? Array.from({ length: numberOf(options.count, 2000) }, (_, at) => numberOf(options.from, 1) + at);
}

function ranked(results: ReadonlyMap<number, Result>): Ranked[] {
  return [...results.values()]
    .filter((result): result is Ranked => result.ratio !== undefined)
    .sort((a, b) => a.ratio - b.ratio);
}

/** What will be printed is measured again for longer, and so is what is near the target on either side. */
function isDoubtful({ ratio, isCareful }: Ranked, place: number, worst: number): boolean {
  const isPrinted = place < worst || (place < worst + LISTED && ratio < TARGET);
  return !isCareful && (isPrinted || (place < MOST_DOUBTED && ratio < 1.25 * TARGET));
}

function headingOf({ seed, ratio, outcome: { timings, rows } }: Result): string {
  const times = `relam ${showTiming(timings.relam)}, better-sqlite3 ${showTiming(timings['better-sqlite3'])}`;
  return `seed ${seed}: ${ratio === undefined ? 'no ratio' : `${showRatio(ratio)}×`}; ${times}; ${rows ?? 'no'} rows`;
}

async function describe(result: Result, engines: readonly Engine[], budget: number): Promise<string> {
  const { js, take, sql, entities } = generate(result.seed);
  return [
    `### ${headingOf(result)}`,
    entities.map(describeEntity).join('\n'),
    [...js, `.${take}()`].join('\n  '),
    sql,
    `${await plansOf(engines, String(result.seed), budget)}\n`,
  ].join('\n\n');
}

function findingsOf(results: ReadonlyMap<number, Result>): Findings {
  const all = ranked(results);
  if (all.length === 0) return { peers: [], section: 'No query has a ratio.', figures: [] };
  const ratios = all.map(({ ratio }) => ratio);
  const under = (limit: number): number => ratios.filter((ratio) => ratio < limit).length;
  const section =
    `Of ${all.length.toLocaleString('en-US')} queries, ${under(TARGET)} are under the target of ${TARGET}× and ${under(1)} under 1×. ` +
    `The worst is ${showAgainst(ratios[0], TARGET)} (seed ${all[0].seed}), the median ${showRatio(median(ratios))}×, ` +
    `and the geometric mean ${showRatio(geometricMean(ratios))}×.` +
    (all.length < results.size
      ? ` Without a ratio, since an engine could not run it or both were cut short: ${results.size - all.length}.`
      : '');
  const figures: Figure[] = [
    { work: 'geometric mean', ratio: geometricMean(ratios) },
    { work: 'median', ratio: median(ratios) },
    ...all.slice(0, 20).map(({ seed, ratio }) => ({ work: `seed ${seed}`, ratio })),
  ];
  return {
    peers: ['better-sqlite3'],
    section,
    figures: figures.map((figure) => ({ ...figure, engine: 'better-sqlite3' })),
  };
}

export async function run(options: Options): Promise<Findings> {
  const sources = ['cliffs/schemas.ts', 'cliffs/model.ts'];
  const loaded = await cached('cliffs', sources, (folder) => loadTables(folder, SCHEMAS.flat().map(tableOf)));
  const [seeds, budget] = [seedsOf(options), 1000 * numberOf(options.budget, QUICK.budget / 1000)];
  const worst = options.explain ? seeds.length : numberOf(options.worst, 10);
  const results = new Map<number, Result>();
  await withEngines(
    ['relam', 'better-sqlite3'],
    { suite: 'cliffs', loaded, profile: options.profile },
    async (engines) => {
      async function measure(seed: number, pace: Pace): Promise<void> {
        const entry = { name: String(seed), isOrdered: generate(seed).isOrdered, variants: 1 };
        const outcome = await contest(engines, entry, { ...pace, budget });
        const ratio = outcome.hasFailed ? undefined : ratioOf(outcome, 'relam', 'better-sqlite3');
        results.set(seed, { seed, outcome, ratio, isCareful: pace === CAREFUL });
      }
      const doubtful = (): Ranked | undefined =>
        ranked(results).find((result, place) => isDoubtful(result, place, worst));

      for (const [done, seed] of seeds.entries()) {
        if (done > 0 && done % 200 === 0) console.error(`${done} of ${seeds.length}`);
        await measure(seed, QUICK);
      }
      console.error('Measuring the worst again.');
      for (let next = doubtful(); next; next = doubtful()) await measure(next.seed, CAREFUL);

      const unranked = [...results.values()].filter(({ ratio }) => ratio === undefined);
      for (const result of [...unranked.slice(0, worst), ...ranked(results).slice(0, worst)])
        console.log(await describe(result, engines, budget));
    },
  );
  const others = ranked(results)
    .slice(worst)
    .filter(({ ratio }) => ratio < TARGET);
  for (const result of others.slice(0, LISTED)) console.log(headingOf(result));
  const findings = findingsOf(results);
  console.log(`\n${findings.section}`);
  return findings;
}
