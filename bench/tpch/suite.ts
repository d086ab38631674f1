// The 22 queries of TPC-H. Its figures are derived from TPC-H, and are not official results.

import { cached } from '../common/cache.js';
import type { Findings } from '../common/figures.js';
import { type League, runLeague } from '../common/league.js';
import type { Options } from '../common/options.js';
import { load } from './data.js';
import { SCALE } from './generate.js';

export async function run(options: Options): Promise<Findings> {
  const loaded = await cached('tpch', ['tpch/data.ts', 'tpch/generate.ts'], load);
  console.log(`Derived from TPC-H at scale ${SCALE}. These are not official results, nor comparable with them.\n`);
  const league: League = {
    site: { suite: 'tpch', loaded },
    entries: Array.from({ length: 22 }, (_, index) => ({ name: String(index + 1), isOrdered: true, variants: 1 })),
    comparisons: [
      { title: 'Against better-sqlite3', own: 'relam', peer: 'better-sqlite3', mean: 4, least: 0.7 },
      { title: 'Against DuckDB', own: 'relam', peer: 'DuckDB', mean: 0.7, least: 0 },
    ],
    pace: { warmUp: 150, turn: 40, rounds: 5, enough: 1500, budget: 10_000 },
  };
  return { peers: ['better-sqlite3', '@duckdb/node-api'], ...(await runLeague(league, options)) };
}
