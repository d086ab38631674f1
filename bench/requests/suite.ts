// Twenty kinds of request of an indexed application.

import { cached } from '../common/cache.js';
import type { Findings } from '../common/figures.js';
import { type League, runLeague } from '../common/league.js';
import type { Options } from '../common/options.js';
import { loadTables } from '../common/tables.js';
import { TABLES } from './data.js';
import { REQUESTS, VARIANTS } from './trials.js';

export async function run(options: Options): Promise<Findings> {
  const loaded = await cached('requests', ['requests/data.ts'], (folder) => loadTables(folder, TABLES));
  const league: League = {
    site: { suite: 'requests', loaded },
    entries: Object.entries(REQUESTS).map(([name, { sql }]) => ({
      name,
      isOrdered: sql.includes('ORDER BY'),
      variants: VARIANTS,
    })),
    comparisons: [
      { title: 'Built at each call', own: 'relam', peer: 'better-sqlite3', mean: 1.5, least: 0.5 },
      { title: 'Prepared', own: 'relam prepared', peer: 'better-sqlite3', mean: 2.5, least: 0.9 },
    ],
    pace: { warmUp: 250, turn: 60, rounds: 7, enough: 1000, budget: 5000 },
  };
  return { peers: ['better-sqlite3'], ...(await runLeague(league, options)) };
}
