// A generated query as each engine runs it. A trial's name is its seed.

import { avg, count, countDistinct, max, min, type Query, sum } from 'relam';
import { connectRelam, connectSqlite, relationsOf, sqlitePlan } from '../shared/connect.js';
import type { Start } from '../shared/trial.js';
import { generate } from './generate.js';

export const start: Start = async (engine, folders) => {
  if (engine === 'better-sqlite3') {
    const peer = connectSqlite(folders);
    return (seed) => {
      const { sql, take } = generate(Number(seed));
      const statement = peer.prepare(sql).pluck(take === 'count');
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
