// Each request as each engine runs it.

import type Sqlite from 'better-sqlite3';
import { type Database, type Query, type Transaction, type Type, t } from 'relam';
import { connectRelam, connectSqlite, relationsOf, sqlitePlan } from '../common/connect.js';
import { Random } from '../common/random.js';
import type { Start, Trial } from '../common/trial.js';
import type { DOMAINS } from './data.js';
import { LOOKUPS } from './lookups.js';
import { PAGES } from './pages.js';
import type { App, Read, Values, Write } from './request.js';
import { WRITES } from './writes.js';

export const REQUESTS: Record<string, Read | Write> = { ...LOOKUPS, ...PAGES, ...WRITES };
export const VARIANTS = 200;

function variantsOf(request: Read | Write): Values[] {
  const random = new Random(100);
  return Array.from({ length: VARIANTS }, (_, variant) => request.draw(random, variant));
}

function typesOf(values: Values): Record<string, Type> {
  const typeOf = (value: unknown): unknown =>
    Array.isArray(value) ? t.list(t.integer()) : typeof value === 'string' ? t.text() : t.integer();
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, typeOf(value) as Type]));
}

function relamRead(db: Database, app: App, request: Read, isPrepared: boolean): Trial {
  const { query, take = 'toArray' } = request;
  const variants = variantsOf(request);
  if (!isPrepared)
    return {
      run: (variant) => query(app, variants[variant])[take](),
      explain: (analyze) => query(app, variants[0]).explain({ analyze }),
    };
  const types = typesOf(variants[0]);
  const prepared = db.prepare(types, (given) => query(app, given as never) as Query);
  return {
    run: (variant) => prepared[take](variants[variant] as never),
    explain: (analyze) => prepared.explain({ analyze, parameters: variants[0] as never }),
  };
}

function relamWrite(db: Database, app: App, request: Write, isPrepared: boolean): Trial {
  const variants = variantsOf(request);
  const prepared = isPrepared ? request.prepare(app, typesOf(variants[0]) as never) : undefined;
  let transaction: Transaction;
  return {
    run: prepared
      ? (variant) => prepared.run(variants[variant] as never)
      : (variant) => request.write(app, variants[variant]),
    explain: (analyze) => request.effect.query(app, variants[0]).explain({ analyze }),
    writes: {
      begin() {
        transaction = db.begin();
      },
      rollback: () => transaction.rollback(),
      effect: (variant) => request.effect.query(app, variants[variant]).toArray(),
    },
  };
}

/** Binding by position is the faster, and a list has a place for each of its values. */
function positional(named: string, variants: readonly Values[]): { sql: string; bound: unknown[][] } {
  const names = [...named.matchAll(/:(\w+)/g)].map(([, name]) => name);
  return {
    sql: named.replace(/:(\w+)/g, (_, name: string) => [variants[0][name]].flat().fill('?').join(', ')),
    bound: variants.map((values) => names.flatMap((name) => values[name])),
  };
}

function sqliteTrial(db: Sqlite.Database, request: Read | Write): Trial {
  const variants = variantsOf(request);
  const { sql, bound } = positional(request.sql, variants);
  const statement = db.prepare(sql);
  const explain = (): string => sqlitePlan(db, sql, bound[0]);
  if ('query' in request) {
    if (request.take === 'count') statement.pluck();
    const take = request.take ? 'get' : 'all';
    return { run: (variant) => statement[take](...bound[variant]), explain };
  }
  const effect = positional(request.effect.sql, variants);
  return {
    run: (variant) => statement.run(...bound[variant]).changes,
    explain,
    writes: {
      begin: () => db.exec('BEGIN'),
      rollback: () => db.exec('ROLLBACK'),
      effect: (variant) => db.prepare(effect.sql).all(...effect.bound[variant]),
    },
  };
}

export const start: Start = async (engine, folders) => {
  if (engine === 'better-sqlite3') {
    const peer = connectSqlite(folders);
    // With ANALYZE's samples, SQLite compiles a prepared statement again whenever a value is bound to it.
    peer.exec('DELETE FROM sqlite_stat4; ANALYZE sqlite_schema');
    return (name) => sqliteTrial(peer, REQUESTS[name]);
  }
  const db = await connectRelam(folders);
  const app = relationsOf<typeof DOMAINS>(db);
  return (name) => {
    const [request, isPrepared] = [REQUESTS[name], engine === 'relam prepared'];
    return 'query' in request ? relamRead(db, app, request, isPrepared) : relamWrite(db, app, request, isPrepared);
  };
};
