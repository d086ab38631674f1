// Loads one description of tables into both relam and SQLite, so that their rows, keys and indexes cannot differ.

import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { type AnyRow, type Database, type Domain, open, type Type, type Value } from 'relam';

export const FILES = { relam: 'data.relam', sqlite: 'data.sqlite', duckdb: 'data.duckdb' };

export interface Index {
  on: string[];
  unique?: boolean;
  /** Makes it partial: a domain, and the text that it must equal. */
  where?: [string, string];
  /** Makes it a reference to that table as well. */
  to?: string;
}

export interface Table {
  name: string;
  domains: Record<string, Type>;
  key: string[];
  indexes: Index[];
  rows(): Iterable<AnyRow>;
}

function nameOf(table: Table, { on, where }: Index): string {
  const parts = on.map((domain) => domain.replace(`${table.name}_`, ''));
  return [table.name, ...(where ? [where[1]] : []), 'by', ...parts].join('_');
}

/** SQLite has no dates, and its manual suggests this text. */
export function dayOf(date: Date): string {
  return date.toISOString().slice(0, 10);
}

function loadRelam(db: Database, table: Table): readonly Domain[] {
  const relation = db.relation(table.name, { domains: Object.entries(table.domains), key: table.key });
  relation.insertMany(table.rows());
  for (const index of table.indexes) {
    const { on, unique, where, to } = index;
    if (to) relation.references(nameOf(table, index), { on, to });
    else relation.index(nameOf(table, index), { on, unique, where: where && ((row) => row[where[0]].eq(where[1])) });
  }
  return relation.domains;
}

function loadSqlite(db: Sqlite.Database, table: Table, domains: readonly Domain[]): void {
  const typeOf = ({ type }: Domain): string => (/^int/.test(type) ? 'INTEGER' : /^float/.test(type) ? 'REAL' : 'TEXT');
  const isRowid =
    table.key.length === 1 && domains.some((each) => each.name === table.key[0] && /^int/.test(each.type));
  // A wide table is faster with rowids, since each fetch through an index would otherwise search by the whole key.
  const isClustered = !isRowid && domains.length <= 3;
  const parts = [
    ...domains.map((domain) => `${domain.name} ${typeOf(domain)}${domain.nullable ? '' : ' NOT NULL'}`),
    `PRIMARY KEY (${table.key})`,
    ...table.indexes.filter(({ to }) => to).map(({ on, to }) => `FOREIGN KEY (${on}) REFERENCES ${to}`),
  ];
  db.exec(`CREATE TABLE ${table.name} (${parts.join(', ')})${isClustered ? ' WITHOUT ROWID' : ''}`);
  const insert = db.prepare(`INSERT INTO ${table.name} VALUES (${domains.map(() => '?')})`);
  const stored = (value: Value): Value => (value instanceof Date ? dayOf(value) : value);
  db.transaction(() => {
    for (const row of table.rows()) insert.run(domains.map(({ name }) => stored(row[name])));
  })();
  for (const index of table.indexes) {
    const where = index.where ? ` WHERE ${index.where[0]} = '${index.where[1]}'` : '';
    db.exec(
      `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${nameOf(table, index)} ON ${table.name} (${index.on})${where}`,
    );
  }
}

/** Gives the domains of each table. */
export async function loadTables(folder: string, tables: readonly Table[]): Promise<(readonly Domain[])[]> {
  using db = await open(join(folder, FILES.relam));
  const peer = new Sqlite(join(folder, FILES.sqlite));
  const loaded = tables.map((table) => {
    const domains = loadRelam(db, table);
    loadSqlite(peer, table, domains);
    return domains;
  });
  peer.exec('ANALYZE; PRAGMA journal_mode = WAL');
  peer.close();
  return loaded;
}
