// Runs random queries in every way that relam can, and holds the rows and their order to the oracles'.

import { join } from 'node:path';
import { inspect } from 'node:util';
import type { Query } from 'relam';
import { expect } from 'vitest';
import { INSTANCE } from '../../../host/algebra/query.js';
import { temporaryDirectory } from '../../support/directory.js';
import { Random } from '../../support/random.js';
import { spills } from '../spills.js';
import { build } from './build.js';
import { namesOf, type Result } from './model.js';
import { FUNCTION_NAMES } from './model-terms.js';
import { RandomRequests } from './random-requests.js';
import { Sqlite } from './sqlite.js';
import { twinOf } from './twin.js';
import { identityOf } from './values.js';
import { databaseOf, randomRelations } from './world.js';

const WILDNESS = 0.12;
const JS_TYPES = { int: Number, real: Number, big: BigInt, text: String, boolean: Boolean, timestamp: Date };

const OPERATORS = [
  ...['restrict', 'filter', 'project', 'extend', 'rename', 'join', 'leftJoin', 'semiJoin', 'antiJoin', 'product'],
  ...['union', 'intersect', 'difference', 'divide', 'summarize', 'orderBy', 'limit', 'offset', 'closure'],
  ...['count', 'countDistinct', 'sum', 'avg', 'min', 'max', 'parameter', ...FUNCTION_NAMES],
];

const STEPS = {
  'a scan': /scan \w/,
  'a key lookup': /read [\w#]+ by key \(\w+ = /,
  'a key range': /read [\w#]+ by key \([^)]* [<>]/,
  'a list of keys': /read [\w#]+ by [^(]*\([^)]* in \(/,
  'a backward read': / backwards/,
  'an intersection': / ∩ /,
  'a counted offset': / from entry /,
  'a tally': /tally /,
  'a union of ranges': / ∪ /,
  'a union of ranges in order': /(?:limit|ties in) .*\n.*read .* ∪ /,
  'a union with a list': /concatenate.*\n.*read .* in \(/,
  'a covering read': / alone/,
  'a limit with ties': /first .* and ties in /,
  'the top of each probe': /, the first .* of each/,
  'groups in order': /, in order /,
  'a summary for each row': /for each row, summarize/,
  'a join for each row of a semi-join': /for each row, see that there is a match/,
  'a join for each row of an anti-join': /for each row, see that there is no match/,
  'matches joined back': /hash left join on place = place/,
  'the first of each side of a union': /remove duplicates.*\n.*concatenate.*\n.*(?:limit|top) /,
  'both ends of an index': /summarize min.*\n.*concatenate.*\n.*limit 1/,
  'a shared branch': /shared \d again/,
  'a page through a left join': /(?:limit|ties in) .*\n.*index left join/,
  'a page through a semi-join': /(?:limit|ties in) .*\n.*index semi-join/,
  'a range that a check opens': /read .*\[check /,
  'a query that a check empties': /nothing of .*\[check /,
  'a contradiction': /nothing of .*contradict/,
  'a join that a reference spares': /no join with .*\[reference /,
  'a needless left join': /no left join.*at most one match/,
  'a left join whose repeats do not count': /no left join.*repeats do not count/,
  'a sort': /sort by /,
  'a top-k': /top [^ ]+ by /,
  'a removal of duplicates': /remove duplicates/,
  'an index join by a directory': /index [\w -]*join with [\w#]+ by directory/,
  ...Object.fromEntries(
    ['hash', 'index', 'nested-loop'].flatMap((method) =>
      ['join', 'left join', 'semi-join', 'anti-join'].map((kind) => [`${method} ${kind}`, RegExp(`${method} ${kind}`)]),
    ),
  ),
};

const DIRECTORIES = ['ordered', 'hashed', 'counted', 'words', 'unique', 'partial', 'expression'].map(
  (trait) => `${trait} directory`,
);

function operatorsIn(tree, found = new Set<string>()): Set<string> {
  if (typeof tree !== 'object' || tree === null) return found;
  if (tree.op) found.add(tree.op);
  for (const branch of Object.values(tree)) operatorsIn(branch, found);
  return found;
}

function featuresOf(explanation: string, relations): string[] {
  const features = Object.keys(STEPS).filter((name) => STEPS[name].test(explanation));
  for (const [, relation, directory] of explanation.matchAll(/(\w)(?:#\d+)? by directory (\w+)/g)) {
    const { directories } = relations.find(({ name }) => name === relation);
    const { form, unique, where, parts } = directories.find(({ name }) => name === directory);
    const traits = [form, unique && 'unique', where && 'partial', parts.some(({ args }) => args) && 'expression'];
    features.push(...traits.filter(Boolean).map((trait) => `${trait} directory`));
  }
  return features;
}

/** Gives a check that some rows are the first `count` of the expected ones, in an order that their ranks allow. */
function judgeBy({ kinds, rows: expected }: Result, oracle: string) {
  const names = Object.keys(kinds);
  const places = new Map(expected.map((row, at) => [identityOf(row, names), at]));
  return (rows, count = expected.length): void => {
    const seen = new Uint8Array(expected.length);
    for (const [at, row] of rows.entries()) {
      const place = places.get(identityOf(row, names));
      const fail = (problem: string) => new Error(`by ${oracle}, row ${at} ${problem}: ${inspect(row)}`);
      if (place === undefined) throw fail('should not be there');
      if (seen[place]++) throw fail('is a duplicate');
      if (expected[place]._rank !== expected[at]._rank) throw fail('is out of order');
    }
    if (rows.length === count) return;
    throw new Error(`${oracle} has ${count} rows, not ${rows.length}, such as ${inspect(expected[seen.indexOf(0)])}`);
  };
}

function requireShape(query, rows, result: Result): void {
  const { domains } = query;
  expect(domains.map(({ name }) => name)).toEqual(namesOf(result));
  for (const { name, nullable } of domains) {
    const type = JS_TYPES[result.kinds[name]] ?? Uint8Array;
    const wrong = rows.find((row) => (row[name] === null ? !nullable : row[name].constructor !== type));
    if (wrong) throw new Error(`${name} is not of its type in ${inspect(wrong)}`);
  }
}

/** Returns what the query has shown to work. */
function compareQuery({ relations, plain, indexed, sqlite }, random: Random, wildness: number): string[] {
  const plans = new RandomRequests(random, wildness, relations);
  const plan = plans.plan(random.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 5]));
  const { model } = plans;
  const { parameters } = model;
  const result = model.of(plan);
  const features = [...operatorsIn(plan), 'query'];
  let query: Query | undefined;
  let way = 'the oracles';
  try {
    const expected = sqlite ? sqlite.rowsOf(plan, model) : result.rows;
    const judge = judgeBy({ ...result, rows: expected }, sqlite ? 'SQLite' : 'the model');
    // Where SQLite can judge, it vouches for the model too.
    if (sqlite) judge(result.rows);
    way = 'its twin';
    const twin = twinOf(random, plan, parameters, relations);
    if (twin) build(indexed, twin.plan).toArray(twin.parameters);
    way = 'built';
    const built = build(indexed, plan);
    if (twin && built[INSTANCE]().shape.variants.all) features.push('a plan that was made for other values');
    const copy = features.includes('filter') ? plan : JSON.parse(JSON.stringify(built.plan));
    const bare = plain.query(copy);
    features.push(...featuresOf(built.explain({ parameters: random.chance(0.8) ? parameters : undefined }), relations));
    const memoryBytes = random.pick([1, 16_384, 65_536, 262_144]);
    const ways = {
      'with no directories': bare,
      'as written': built.withOptions(random.chance(0.5) ? { planner: false, memoryBytes } : { planner: false }),
      'in little memory': built.withOptions({ memoryBytes }),
      'with directories': built,
    };
    for ([way, query] of Object.entries(ways)) {
      let rows = [];
      const run = () => {
        rows = query === bare ? [...query.iterate(parameters)] : query.toArray(parameters);
      };
      if (spills(run)) features.push(`a spill ${way}`);
      judge(rows);
      if (query === built) requireShape(query, rows, result);
    }
    way = 'counted';
    if (random.chance(0.2)) expect(built.count(parameters)).toBe(expected.length);
    way = 'for its first row';
    if (random.chance(0.2)) judge([built.first(parameters) ?? []].flat(), Math.min(1, expected.length));
    if (expected.length > 0) features.push('some rows');
    if (expected.length > 1024) features.push('several batches');
    return features;
  } catch (error) {
    const text = JSON.stringify(plan, (name, value) => (name === 'test' ? value.term : value));
    let steps = '';
    try {
      steps = query?.explain({ parameters }) ?? '';
    } catch (failure) {
      steps = `no steps: ${failure}`;
    }
    error.message = `${way}: ${error.message}\n${steps}\n${text}\n${inspect(parameters)}`;
    throw error;
  }
}

export interface Trial {
  /** SQLite has no NaN, folds only ASCII and turns overflow into reals, so the model alone judges such values. */
  oracle: 'SQLite' | 'model';
  seeds: number[];
  queriesEach: number;
  /** One seed in so many has a relation of some thousands of rows. */
  largeEvery: number;
}

/** Returns how many queries had each feature. */
export async function compareRandomQueries({
  oracle,
  seeds,
  queriesEach,
  largeEvery,
}: Trial): Promise<Record<string, number>> {
  const wildness = oracle === 'model' ? WILDNESS : 0;
  const directory = temporaryDirectory();
  const counts = {};
  for (const seed of seeds) {
    const random = new Random(seed);
    const relations = randomRelations(random, wildness, seed % largeEvery === 0);
    const plain = await databaseOf(':memory:', relations, false);
    const indexed = await databaseOf(join(directory, `${seed}.relam`), relations, true);
    const sqlite = oracle === 'SQLite' ? new Sqlite(relations) : undefined;
    let number = 0;
    try {
      for (; number < queriesEach; number++) {
        const features = compareQuery({ relations, plain, indexed, sqlite }, random, wildness);
        for (const feature of new Set(features)) counts[feature] = (counts[feature] ?? 0) + 1;
      }
      expect(indexed.check()).toEqual([]);
    } catch (error) {
      error.message = `seed ${seed}, query ${number}, ${error.message}`;
      throw error;
    } finally {
      for (const db of [plain, indexed, sqlite]) db?.close();
    }
  }
  return counts;
}

export function expectCoverage(counts: Record<string, number>, ...more: string[]): void {
  const wanted = [...OPERATORS, ...Object.keys(STEPS), ...DIRECTORIES, 'several batches', ...more];
  expect(wanted.filter((feature) => !counts[feature])).toEqual([]);
  expect(counts['some rows']).toBeGreaterThan(0.8 * counts.query);
  expect(counts['a plan that was made for other values']).toBeGreaterThan(0.5 * counts.query);
  expect(counts['a spill in little memory']).toBeGreaterThan(0.1 * counts.query);
  expect(counts['a spill as written']).toBeGreaterThan(0.05 * counts.query);
}
