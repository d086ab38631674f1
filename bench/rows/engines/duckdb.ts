// Only the analytic rows. It loads its table once, untimed.

import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { digestAll, digestPairs, digestSorted, digestSummaries, type Key } from '../data.js';
import type { Engine, Setting } from '../works.js';
import { SQL, tablesFor } from './sql.js';

export async function start({ data, directory }: Setting): Promise<Engine> {
  const instance = await DuckDBInstance.create(join(directory, 'bench.duckdb'), { threads: '1' });
  const db = await instance.connect();
  await db.run(tablesFor(data, ''));
  for (const [table, rows] of [
    ['items', data.items],
    ['shelves', data.shelves],
  ] as const) {
    const appender = await db.createAppender(table);
    for (const row of rows) {
      for (const [name, value] of Object.entries(row)) {
        if (typeof value === 'string') appender.appendVarchar(value);
        else if (name === 'price') appender.appendDouble(value);
        else appender.appendInteger(value);
      }
      appender.endRow();
    }
    appender.closeSync();
  }
  await db.run('CHECKPOINT');
  const all = async <Row>(sql: string, ...values: Key[]): Promise<Row[]> =>
    (await db.runAndReadAll(sql, values)).getRowObjects() as Row[];
  return {
    tasks: {
      restrict: { run: async () => digestAll(await all(SQL.restrict, data.lowPrice)) },
      summarize: { run: async () => digestSummaries(await all(SQL.summarize)) },
      join: { run: async () => digestSummaries(await all(SQL.join)) },
      sort: { run: async () => digestSorted(await all(SQL.sort)) },
      project: { run: async () => digestPairs(await all(SQL.project)) },
    },
  };
}
