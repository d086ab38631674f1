import { existsSync } from 'node:fs';
import { type Database, type DatabaseOptions, open } from '../index.js';
import { Failure } from './failure.js';

/** Long enough for another short command to finish with the database. */
const WAIT_MILLISECONDS = 2000;

/** Creates the database only if the options say so. */
export async function withDatabase<Result>(
  path: string,
  options: DatabaseOptions,
  work: (db: Database) => Result,
): Promise<Result> {
  if (!options.create && !existsSync(path))
    throw new Failure(`there is no database ${path}; only "relam import" creates one`);
  const db = await open(path, { create: false, timeout: WAIT_MILLISECONDS, ...options });
  try {
    return work(db);
  } finally {
    db.close();
  }
}

export function domainNames(db: Database): Map<string, string[]> {
  return new Map(db.relations().map((name) => [name, db.relation(name).domains.map((domain) => domain.name)]));
}
