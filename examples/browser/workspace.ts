// What the page can ask of its database. This runs in the worker, as only a worker has synchronous files.

import { type Database, open, type Value } from 'relam';
import { importFile } from 'relam/import';
import { compile, quoteName, timePrinter } from 'relam/language';

export interface RelationSummary {
  name: string;
  /** The query that shows it. */
  query: string;
  count: number;
  domains: string[];
}

export interface Answer {
  columns: { name: string; isNumber: boolean }[];
  /** The first of the `count` rows. */
  rows: (string | null)[][];
  count: number;
  plan: string;
}

const SHOWN_ROWS = 200;
const NUMBER_TYPE = /^(?:int|float)/;

function printer(pattern: string | undefined): (value: Value) => string | null {
  const printTime = timePrinter(pattern);
  return (value) => {
    if (value instanceof Date) return printTime(value);
    if (value instanceof Uint8Array) return `${value.length} bytes`;
    return value === null ? null : String(value);
  };
}

export class Workspace {
  private constructor(private readonly db: Database) {}

  static async open(): Promise<Workspace> {
    return new Workspace(await open('workspace.relam'));
  }

  relations(): RelationSummary[] {
    return this.db.relations().map((name) => {
      const relation = this.db.relation(name);
      const domains = relation.domains.map((domain) => domain.name);
      return { name, query: quoteName(name), count: relation.count(), domains };
    });
  }

  /** Gives the query that shows the file's relation, and the guesses that were made. */
  add(file: File): { query: string; notes: readonly string[] } {
    const { relation, notes } = importFile(this.db, file);
    return { query: quoteName(relation), notes };
  }

  remove(name: string): void {
    this.db.relation(name).drop();
  }

  run(text: string): Answer {
    const { query, domains, into } = compile(this.db, text);
    into?.store();
    const printers = domains.map(({ pattern }) => printer(pattern));
    const rows: Answer['rows'] = [];
    for (const row of query) {
      if (rows.push(domains.map(({ name }, index) => printers[index](row[name]))) === SHOWN_ROWS) break;
    }
    return {
      columns: domains.map(({ name, type }) => ({ name, isNumber: NUMBER_TYPE.test(type) })),
      rows,
      count: rows.length < SHOWN_ROWS ? rows.length : query.count(),
      plan: query.explain(),
    };
  }

  toBlob(): Blob {
    return new Blob([this.db.toBytes()]);
  }
}
