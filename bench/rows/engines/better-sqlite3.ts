import Database from 'better-sqlite3';
import type { Engine, Setting } from '../works.js';
import { startSqlite } from './sqlite.js';

export function start(setting: Setting): Engine {
  return startSqlite(setting, (path) => {
    const db = new Database(path);
    return {
      exec: (sql) => db.exec(sql),
      prepare: (sql) => db.prepare<unknown[]>(sql),
      prepareColumn: (sql) => db.prepare<unknown[]>(sql).pluck(),
      close: () => db.close(),
    };
  });
}
