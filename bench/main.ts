// npm run bench -- [--all] [--rows N,N] [--keys integer,uuid,prefixed] [--order random,ascending]
//                  [--engines A,B] [--works A,B] [--rounds N] [--write]

import { parseArgs } from 'node:util';
import type { Scenario } from './data.js';
import { extras } from './extras.js';
import { type Measurements, measure } from './measure.js';
import { publish } from './publish.js';
import { detail } from './report.js';
import { ENGINES, WORKS, type WorkName } from './works.js';

const text = { type: 'string' } as const;
const { values } = parseArgs({
  options: {
    all: { type: 'boolean' },
    write: { type: 'boolean' },
    rows: text,
    keys: text,
    order: text,
    engines: text,
    works: text,
    rounds: text,
  },
});

function chosen<Choice extends string>(
  option: string | undefined,
  choices: readonly Choice[],
  usual: readonly Choice[] = choices,
): Choice[] {
  const given = option?.split(',') ?? (values.all ? choices : usual);
  const unknown = given.find((choice) => !choices.includes(choice as Choice));
  if (unknown !== undefined) throw new Error(`"${unknown}" is not one of: ${choices.join(', ')}`);
  return given as Choice[];
}

const scenarios = chosen(values.rows, ['100000', '1000000']).flatMap((rows) =>
  chosen(values.keys, ['integer', 'uuid', 'prefixed'], ['integer']).flatMap((keys) =>
    chosen(values.order, ['random', 'ascending'], ['random']).map(
      (order): Scenario => ({ rowCount: Number(rows), keys, order }),
    ),
  ),
);
const engines = [...new Set(['relam' as const, ...chosen(values.engines, ENGINES)])];
const works = chosen(values.works, Object.keys(WORKS) as WorkName[]);

const results: Measurements[] = [];
for (const scenario of scenarios) {
  const isFull = scenario.rowCount < 1e6 || !results.some((done) => done.scenario.rowCount === scenario.rowCount);
  const running = engines.filter((name) => isFull || (name !== 'node-sqlite3-wasm' && name !== 'relam scalar'));
  const result = await measure(scenario, running, works, Number(values.rounds ?? (scenario.rowCount < 1e6 ? 5 : 3)));
  results.push(result);
  console.log(`${detail(result)}\n`);
}
if (values.works === undefined) {
  const rest = await extras();
  console.log(rest);
  if (values.write) publish(results, rest);
}
