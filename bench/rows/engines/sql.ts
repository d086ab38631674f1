// The SQL that the peers share.

import type { Data } from '../data.js';

export const SQL = {
  insert: 'INSERT INTO items VALUES (?, ?, ?, ?, ?)',
  get: 'SELECT * FROM items WHERE id = ?',
  getColumn: 'SELECT price FROM items WHERE id = ?',
  scan: 'SELECT * FROM items',
  scanColumn: 'SELECT price FROM items',
  keyRange: 'SELECT * FROM items WHERE id BETWEEN ? AND ?',
  priceRange: 'SELECT * FROM items WHERE price BETWEEN ? AND ?',
  restrict: 'SELECT * FROM items WHERE price < ?',
  summarize: 'SELECT kind AS label, CAST(count(*) AS INTEGER) AS "rows", sum(price) AS total FROM items GROUP BY kind',
  join: 'SELECT region AS label, CAST(count(*) AS INTEGER) AS "rows", sum(price) AS total FROM items JOIN shelves USING (shelf) GROUP BY region',
  sort: 'SELECT id, name, price FROM items ORDER BY name',
  project: 'SELECT DISTINCT shelf, kind FROM items',
  replace: 'UPDATE items SET shelf = ?, price = ?, name = ?, kind = ? WHERE id = ?',
  /** The sum of `digest` over the rows. */
  digest: `SELECT total(iif(typeof(id) = 'text', unicode(substr(id, -1)), id) + shelf + price + unicode(substr(name, -1))
    + length(kind)) AS digest FROM items`,
  delete: 'DELETE FROM items WHERE id = ?',
} as const;

/** `textKeyOption` ends the definition of a table whose key is text. */
export function tablesFor({ scenario }: Data, textKeyOption: string): string {
  const [type, option] = scenario.keys === 'integer' ? ['INTEGER', ''] : ['TEXT', textKeyOption];
  return `
    CREATE TABLE items (
      id ${type} PRIMARY KEY, shelf INTEGER NOT NULL, price DOUBLE NOT NULL, name TEXT NOT NULL, kind TEXT NOT NULL
    ) ${option};
    CREATE TABLE shelves (shelf INTEGER PRIMARY KEY, region TEXT NOT NULL);`;
}
