// Opens an engine's own copy of a loaded database, with equal caches and durability.

import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { type Database, open, type Relation, type RowOf } from 'relam';
import { FILES } from './tables.js';
import type { Folders } from './trial.js';

const CACHE_BYTES = 256 * 1024 * 1024;

export function copyOf(file: string, { loaded, own }: Folders): string {
  copyFileSync(join(loaded, file), join(own, file));
  return join(own, file);
}

/** The statistics are measured here, since the file may have been loaded by an older build. */
export async function connectRelam(folders: Folders): Promise<Database> {
  const db = await open(copyOf(FILES.relam, folders), { cacheBytes: CACHE_BYTES });
  db.analyze();
  return db;
}

export function connectSqlite(folders: Folders): Sqlite.Database {
  const db = new Sqlite(copyOf(FILES.sqlite, folders));
  db.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -${CACHE_BYTES / 1024}`);
  return db;
}

export type Relations<Domains> = { [Name in keyof Domains]: Relation<RowOf<Domains[Name]>> };

export function relationsOf<Domains>(db: Database): Relations<Domains> {
  return Object.fromEntries(db.relations().map((name) => [name, db.relation(name)])) as Relations<Domains>;
}

export function sqlitePlan(db: Sqlite.Database, sql: string, values: readonly unknown[] = []): string {
  const depths = new Map<number, number>();
  const steps = db.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(...values);
  return (steps as { id: number; parent: number; detail: string }[])
    .map(({ id, parent, detail }) => {
      const depth = (depths.get(parent) ?? -1) + 1;
      depths.set(id, depth);
      return `${'   '.repeat(depth)}${detail}`;
    })
    .join('\n');
}
