// The row benchmark: one relation, and each basic operation on it.

import { type Findings, table } from '../common/figures.js';
import { chosen, numberOf, type Options } from '../common/options.js';
import { CHART_NAME } from '../common/publish.js';
import { chart } from './chart.js';
import type { Scenario } from './data.js';
import { extras } from './extras.js';
import { type Measurements, measure } from './measure.js';
import { detail, figuresOf } from './report.js';
import { ENGINES, WORKS, type WorkName } from './works.js';

function scenariosOf(options: Options): Scenario[] {
  const isAll = options.all || options.write;
  return chosen(options.rows, ['100000', '1000000']).flatMap((rows) =>
    chosen(options.keys, ['integer', 'uuid', 'prefixed'], isAll ? undefined : ['integer']).flatMap((keys) =>
      chosen(options.order, ['random', 'ascending'], isAll ? undefined : ['random']).map(
        (order): Scenario => ({ rowCount: Number(rows), keys, order }),
      ),
    ),
  );
}

export async function run(options: Options): Promise<Findings> {
  const engines = [...new Set(['relam' as const, ...chosen(options.engines, ENGINES)])];
  const works = chosen(options.works, Object.keys(WORKS) as WorkName[]);
  const results: Measurements[] = [];
  for (const scenario of scenariosOf(options)) {
    const isFull = scenario.rowCount < 1e6 || !results.some((done) => done.scenario.rowCount === scenario.rowCount);
    const running = engines.filter((name) => isFull || (name !== 'node-sqlite3-wasm' && name !== 'relam scalar'));
    const result = await measure(scenario, running, works, numberOf(options.rounds, scenario.rowCount < 1e6 ? 5 : 3));
    results.push(result);
    console.log(`${detail(result)}\n`);
  }
  const rest = options.works === undefined ? await extras() : [];
  if (rest.length > 0) console.log(table([['What', 'Measured'], ...rest]));

  const [main, ...others] = results.toSorted((a, b) => b.scenario.rowCount - a.scenario.rowCount);
  return {
    peers: ['better-sqlite3', 'lmdb', 'node-sqlite3-wasm', '@duckdb/node-api'],
    section: `![Speed as a multiple of better-sqlite3](${CHART_NAME})\n\n${detail(main)}`,
    figures: [...[main, ...others].flatMap(figuresOf), ...rest.map(([work, note]) => ({ work, note }))],
    chart: chart(main, others),
  };
}
