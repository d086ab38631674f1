import { parseArgs } from 'node:util';

export const USAGE = `npm run bench -- [options]            builds, installs the peers, and runs
npm --prefix bench start -- [options] runs what was last built

  --suite A,B     rows, requests, tpch, cliffs; all four by default
  --write         puts the figures of the suites that ran into the docs

requests, tpch and cliffs:
  --only A,B      these requests, TPC-H queries or seeds
  --explain       prints relam's explain({ analyze: true }), and SQLite's plan
  --budget S      the seconds after which a query is cut short
  --profile DIR   writes a CPU profile of each of relam's processes

cliffs:
  --seed N        that one query, in full
  --from N        the first seed; 1
  --count N       how many queries; 2000
  --worst N       how many to print in full; 10

rows:
  --all           every key and order, not only random integers
  --rows N,N  --keys integer,uuid,prefixed  --order random,ascending  --engines A,B  --works A,B  --rounds N`;

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;
const OPTIONS = {
  help: flag,
  suite: text,
  write: flag,
  only: text,
  explain: flag,
  budget: text,
  profile: text,
  seed: text,
  from: text,
  count: text,
  worst: text,
  all: flag,
  rows: text,
  keys: text,
  order: text,
  engines: text,
  works: text,
  rounds: text,
} as const;

export type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

export function readOptions(): Options {
  return parseArgs({ options: OPTIONS }).values;
}

export function chosen<Choice extends string>(
  option: string | undefined,
  choices: readonly Choice[],
  usual: readonly Choice[] = choices,
): Choice[] {
  const given = option?.split(',') ?? usual;
  const unknown = given.find((choice) => !choices.includes(choice as Choice));
  if (unknown !== undefined) throw new Error(`"${unknown}" is not one of: ${choices.join(', ')}`);
  return given as Choice[];
}

export function numberOf(option: string | undefined, usual: number): number {
  const number = Number(option ?? usual);
  if (!(number >= 0 && Number.isFinite(number))) throw new Error(`"${option}" is not a number of 0 or more`);
  return number;
}
