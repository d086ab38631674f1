// Both builds of SQLite, behind the few calls in which their APIs differ.

import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { digest, digestAll, digestPairs, digestSorted, digestSummaries, type Item, type Key } from '../data.js';
import type { Engine, Setting } from '../works.js';
import { SQL, tablesFor } from './sql.js';

export interface Prepared {
  run(...values: Key[]): unknown;
  get(key: Key): unknown;
  all(...values: Key[]): unknown[];
  iterate(): Iterable<unknown>;
}

export interface Connection {
  exec(sql: string): unknown;
  prepare(sql: string): Prepared;
  /** For a query of one column, whose rows are then that column's values. */
  prepareColumn(sql: string): Pick<Prepared, 'get' | 'iterate'>;
  close(): unknown;
}

export function startSqlite(setting: Setting, connect: (path: string) => Connection): Engine {
  const { data } = setting;
  const path = join(setting.directory, 'bench.sqlite');
  let db: Connection;

  const cacheOf = (bytes: number): string => `PRAGMA cache_size = -${Math.round(bytes / 1024)};`;
  const all = <Row>(sql: string, ...values: Key[]): Row[] => db.prepare(sql).all(...values) as Row[];
  const contents = (): number => all<{ digest: number }>(SQL.digest)[0].digest;

  function inTransaction(sql: string, work: (statement: Prepared) => void): void {
    const statement = db.prepare(sql);
    db.exec('BEGIN');
    work(statement);
    db.exec('COMMIT');
  }

  function insertAll(statement: Prepared, items: Item[]): void {
    for (const { id, shelf, price, name, kind } of items) statement.run(id, shelf, price, name, kind);
  }

  function lookUp(): number {
    const statement = db.prepare(SQL.get);
    let total = 0;
    for (const id of data.probes) total += digest(statement.get(id) as Item);
    return total;
  }

  function readRanges(sql: string, ranges: [Key, Key][]): number {
    const statement = db.prepare(sql);
    let total = 0;
    for (const [low, high] of ranges) total += digestAll(statement.all(low, high) as Item[]);
    return total;
  }

  function warm(cacheBytes: number): void {
    db.exec(`PRAGMA shrink_memory; ${cacheOf(cacheBytes)}`);
    lookUp();
  }

  return {
    fileBytes() {
      db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
      return statSync(path).size;
    },
    tasks: {
      insert: {
        before() {
          db?.close();
          rmSync(path, { force: true });
          db = connect(path);
          db.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
            PRAGMA temp_store = MEMORY; ${cacheOf(setting.cacheBytes)} ${tablesFor(data, 'WITHOUT ROWID')}`);
          inTransaction('INSERT INTO shelves VALUES (?, ?)', (statement) => {
            for (const { shelf, region } of data.shelves) statement.run(shelf, region);
          });
        },
        run: () => inTransaction(SQL.insert, (statement) => insertAll(statement, data.items)),
        after() {
          db.exec('ANALYZE');
          return contents();
        },
      },
      get: { run: lookUp },
      scan: { run: () => digestAll(db.prepare(SQL.scan).iterate() as Iterable<Item>) },
      keyRanges: { run: () => readRanges(SQL.keyRange, data.keyRanges) },
      restrict: { run: () => digestAll(all(SQL.restrict, data.lowPrice)) },
      summarize: { run: () => digestSummaries(all(SQL.summarize)) },
      join: { run: () => digestSummaries(all(SQL.join)) },
      sort: { run: () => digestSorted(db.prepare(SQL.sort).iterate() as Iterable<Item>) },
      project: { run: () => digestPairs(all(SQL.project)) },
      getColumn: {
        run() {
          const statement = db.prepareColumn(SQL.getColumn);
          let total = 0;
          for (const id of data.probes) total += statement.get(id) as number;
          return total;
        },
      },
      scanColumn: {
        run() {
          let total = 0;
          for (const price of db.prepareColumn(SQL.scanColumn).iterate()) total += price as number;
          return total;
        },
      },
      smallCache: { before: () => warm(setting.smallCacheBytes()), run: lookUp, after: () => warm(setting.cacheBytes) },
      buildDirectory: {
        run: () => void db.exec('CREATE INDEX by_price ON items (price)'),
        after: () => readRanges(SQL.priceRange, data.priceRanges.slice(0, 10)),
      },
      directoryRanges: {
        run: () => readRanges(SQL.priceRange, data.priceRanges),
        after: () => void db.exec('DROP INDEX by_price'),
      },
      replace: {
        run: () =>
          inTransaction(SQL.replace, (statement) => {
            for (const { id, shelf, price, name, kind } of data.changed) statement.run(shelf, price, name, kind, id);
          }),
        after: contents,
      },
      delete: {
        run: () =>
          inTransaction(SQL.delete, (statement) => {
            for (const { id } of data.changed) statement.run(id);
          }),
        after: contents,
      },
      commits: { run: () => insertAll(db.prepare(SQL.insert), data.extra), after: contents },
    },
  };
}
