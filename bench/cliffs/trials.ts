// A generated query as each engine runs it. A trial's name is its seed.

import type Sqlite from 'better-sqlite3';
import { avg, count, countDistinct, max, min, type Query, sum } from 'relam';
import { connectRelam, connectSqlite, relationsOf, sqlitePlan } from '../common/connect.js';
import type { Start } from '../common/trial.js';
import { generate } from './generate.js';

/** SQLite's own planner fails on a rare query, such as a contradiction beside an OR of a partial index. It gets no ratio. */
function prepared(peer: Sqlite.Database, sql: string): Sqlite.Statement | undefined {
  try {
    return peer.prepare(sql);
  } catch (error) {
    if ((error as { code?: string }).code === 'SQLITE_INTERNAL') return undefined;
    throw error;
  }
}

export const start: Start = async (engine, folders) => {
  if (engine === 'better-sqlite3') {
    const peer = connectSqlite(folders);
    return (seed) => {
      const { sql, take } = generate(Number(seed));
      const statement = prepared(peer, sql)?.pluck(take === 'count');
      if (!statement) return undefined;
      return {
        run: take === 'toArray' ? () => statement.all() : () => statement.get(),
        explain: () => sqlitePlan(peer, sql),
      };
    };
  }
  const scope = { ...relationsOf<object>(await connectRelam(folders)), avg, count, countDistinct, max, min, sum };
  return (seed) => {
    const { js, take } = generate(Number(seed));
    const build: () => Query = new Function(...Object.keys(scope), `return () => ${js.join('')}`)(
      ...Object.values(scope),
    );
    return { run: () => build()[take](), explain: (analyze) => build().explain({ analyze }) };
  };
};
