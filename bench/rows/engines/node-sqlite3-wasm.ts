import sqlite, { type Statement } from 'node-sqlite3-wasm';
import type { Engine, Setting } from '../works.js';
import { startSqlite } from './sqlite.js';

export function start(setting: Setting): Engine {
  return startSqlite(setting, (path) => {
    const db = new sqlite.Database(path);
    const statements = new Map<string, Statement>();
    const prepare = (sql: string): Statement =>
      statements.get(sql) ?? (statements.set(sql, db.prepare(sql)).get(sql) as Statement);
    return {
      exec: (sql) => db.exec(sql),
      prepare(sql) {
        const statement = prepare(sql);
        return {
          run: (...values) => statement.run(values),
          // Its `get` leaves the statement running, which would keep a later change from committing.
          get: (key) => statement.all(key)[0],
          all: (...values) => statement.all(values),
          iterate: () => statement.iterate(),
        };
      },
      prepareColumn(sql) {
        const statement = prepare(sql);
        return {
          get: (key) => statement.all(key)[0].price,
          *iterate() {
            for (const row of statement.iterate()) yield row.price;
          },
        };
      },
      close() {
        for (const statement of statements.values()) statement.finalize();
        db.close();
      },
    };
  });
}
