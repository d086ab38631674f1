import { type AnyRow, type Database, open, type Value } from 'relam';
import { type ImportOptions, type ImportReport, importFile } from 'relam/import';
import { afterAll, beforeEach, expect } from 'vitest';

/** One for each test file. Every test finds it empty. */
export const db: Database = await open(':memory:');

beforeEach(() => {
  for (const name of db.relations()) db.relation(name).drop();
});

afterAll(() => {
  expect(db.check()).toEqual([]);
  db.close();
});

/** Imports into the relation `r`. */
export function load(content: string | Uint8Array, options: ImportOptions = {}): ImportReport {
  return importFile(db, typeof content === 'string' ? Buffer.from(content) : content, { as: 'r', ...options });
}

/** In the order of the key, and without `_row`. */
export function rows(name = 'r'): AnyRow[] {
  const relation = db.relation(name);
  return relation
    .orderBy(...relation.key)
    .toArray()
    .map(({ _row, ...row }) => row);
}

export const valuesOf = (domain: string): Value[] => rows().map((row) => row[domain]);
