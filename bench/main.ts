// Runs the suites that the options name. `--help` lists the options.

import type { Findings } from './common/figures.js';
import { chosen, type Options, readOptions, USAGE } from './common/options.js';
import { publish } from './common/publish.js';

const SUITES = ['rows', 'requests', 'tpch', 'cliffs'] as const;
type Suite = (typeof SUITES)[number];

const NARROWING = ['only', 'seed', 'from', 'count', 'rows', 'keys', 'order', 'engines', 'works'] as const;

/** An option that only one suite has names that suite. */
function suitesOf(options: Options): Suite[] {
  const has = (...names: (keyof Options)[]): boolean => names.some((name) => options[name] !== undefined);
  if (has('suite')) return chosen(options.suite, SUITES);
  if (has('seed', 'from', 'count')) return ['cliffs'];
  return has('rows', 'keys', 'order', 'engines', 'works') ? ['rows'] : [...SUITES];
}

async function main(options: Options): Promise<void> {
  const suites = suitesOf(options);
  if (options.only !== undefined && (suites.length > 1 || suites[0] === 'rows'))
    throw new Error('--only needs --suite with one of requests, tpch and cliffs');
  const narrowing = NARROWING.find((name) => options[name] !== undefined);
  if (options.write && narrowing)
    throw new Error(`--write publishes whole suites, so it cannot go with --${narrowing}`);
  for (const suite of suites) {
    console.log(`\n## ${suite}\n`);
    const findings: Findings = await (await import(`./${suite}/suite.js`)).run(options);
    if (options.write && !process.exitCode) publish(suite, findings);
  }
  if (process.exitCode) console.error('\nFAILED: an answer differed, or an engine failed. See above.');
}

const options = readOptions();
if (options.help) console.log(USAGE);
else await main(options);
