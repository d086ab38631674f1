// Runs each line of docs/learning/sql.md in SQLite and in relam, from the page's own data, and compares what they do.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import { type Database, RelamError } from 'relam';
import { expect, test } from 'vitest';
import { temporaryDirectory } from './support/directory.js';
import { tablesIn } from './support/pages.js';
import { compile } from './types/compiler.js';

const page = readFileSync(new URL('../docs/learning/sql.md', import.meta.url), 'utf8').replaceAll('\r', '');
const blockOf = (language: string): string => page.split(`\`\`\`${language}\n`)[1].split('```')[0];
const [, imports, declarations] = /^(import [^\n]*)\n(.*)$/s.exec(blockOf('ts'));

const spansOf = (cell = ''): string[] => Array.from(cell.matchAll(/`([^`]+)`/g), ([, code]) => code);
const isCode = (span: string): boolean => /^[A-Z_]+$/.test(span);

const lines = tablesIn(page)
  .filter(([headings]) => headings[0] === 'SQL')
  .flatMap(([headings, ...rows]) =>
    rows.map((row) => {
      const under = (heading: string): string[] => spansOf(row[headings.indexOf(heading)]);
      return {
        sql: under('SQL'),
        relam: under('relam'),
        refusal: under('`error.code`')[0],
        trap: under('Not this').filter((span) => !isCode(span)),
        trapCodes: under('Not this').filter(isCode),
      };
    }),
  );

interface Outcome {
  isRefused: boolean;
  /** Of the last statement, if that is a query. */
  rows?: string[];
  tables: Record<string, string[]>;
  indexes: string[];
}

function canonical(rows: object[], isOrdered = false): string[] {
  const texts = rows.map((row) => JSON.stringify(Object.entries(row).sort()));
  return isOrdered ? texts : texts.sort();
}

const givesRows = (statement: string): boolean => /^(SELECT|WITH) | RETURNING /.test(statement);
const isOrdered = (statement: string): boolean => statement.includes('ORDER BY');

function inSqlite(statements: string[]): { outcome: Outcome; firstColumn: string } {
  const db = new sqlite.Database(':memory:');
  try {
    db.exec(['PRAGMA foreign_keys = ON', blockOf('sql'), ...statements.slice(0, -1)].join(';\n'));
    const last = statements[statements.length - 1];
    let rows: object[] | undefined;
    try {
      rows = db.all(last);
    } catch (error) {
      if (!/constraint failed|cannot store/.test(String(error))) throw error;
    }
    const named = (type: string): string[] =>
      db
        .all("SELECT name FROM sqlite_schema WHERE type = ? AND name NOT LIKE 'sqlite%'", type)
        .map(({ name }) => `${name}`);
    const outcome = {
      isRefused: !rows,
      rows: rows && givesRows(last) ? canonical(rows, isOrdered(last)) : undefined,
      tables: Object.fromEntries(named('table').map((name) => [name, canonical(db.all(`SELECT * FROM ${name}`))])),
      indexes: named('index').sort(),
    };
    return { outcome, firstColumn: Object.keys(rows?.[0] ?? {})[0] };
  } finally {
    db.close();
  }
}

/** Runs all but the last of some statements, and hands the last to `observe`. */
type Sample = (
  onWarning: (warning: { code: string }) => void,
  observe: (db: Database, last: () => unknown) => Outcome,
) => Promise<Outcome>;

function sourceOf(samples: string[][]): string {
  const functions = samples.map(
    (statements) => `async (onWarning, observe) => {
      ${declarations.replace("':memory:'", "':memory:', { onWarning }")}
      ${statements.slice(0, -1).join(';\n')};
      return observe(db, () => ${statements[statements.length - 1]});
    }`,
  );
  return `${imports}\nexport default [${functions.join(',\n')}];\n`;
}

const written = lines.flatMap(({ relam, trap }) => (trap.length > 0 ? [relam, trap] : [relam]));
let samples: Sample[] | undefined;

async function sampleOf(statements: string[]): Promise<Sample> {
  if (!samples) {
    const module = join(temporaryDirectory(), 'samples.ts');
    writeFileSync(module, sourceOf(written));
    samples = (await import(/* @vite-ignore */ module)).default;
  }
  return samples[written.indexOf(statements)];
}

/** `codes` are those of its warnings and its error. */
async function inRelam(
  statements: string[],
  sql: string,
  firstColumn: string,
): Promise<{ outcome: Outcome; codes: string[] }> {
  const codes: string[] = [];
  const rowsOf = (result: unknown): object[] => {
    if (typeof result !== 'object') return [{ [firstColumn]: result }];
    return Symbol.iterator in result ? [...(result as Iterable<object>)] : [result];
  };
  const observe = (db: Database, last: () => unknown): Outcome => {
    let [isRefused, rows]: [boolean, string[] | undefined] = [false, undefined];
    try {
      const result = last();
      if (givesRows(sql)) rows = canonical(rowsOf(result), isOrdered(sql));
    } catch (error) {
      if (!(error instanceof RelamError)) throw error;
      codes.push(error.code);
      isRefused = true;
    }
    const relations = db.relations().map((name) => db.relation(name));
    const directories = relations.flatMap(({ rules }) => rules.filter(({ kind }) => kind === 'directory'));
    const tables = Object.fromEntries(relations.map((relation) => [relation.name, canonical(relation.toArray())]));
    return { isRefused, rows, tables, indexes: directories.map(({ name }) => name).sort() };
  };
  const sample = await sampleOf(statements);
  const outcome = await sample(({ code }) => codes.push(code), observe);
  return { outcome, codes };
}

test.each(lines.map((line) => [line.sql.join('; '), line] as const))(
  '%s',
  async (_, { sql, relam, refusal, trap, trapCodes }) => {
    const { outcome, firstColumn } = inSqlite(sql);
    const last = sql[sql.length - 1];
    expect(outcome.rows, 'a query with no rows proves little').not.toEqual([]);
    expect(await inRelam(relam, last, firstColumn)).toEqual({ outcome, codes: refusal ? [refusal] : [] });
    if (trap.length === 0) return;
    const trapped = await inRelam(trap, last, firstColumn);
    expect(trapped.outcome).not.toEqual(outcome);
    expect(trapped.codes).toEqual(trapCodes);
  },
);

test('every line of the page is run, and compiles', () => {
  const rows = page.split('\n## What has no counterpart')[0].match(/^\| `/gm);
  expect(lines).toHaveLength(rows.length);
  const blocks = written.map((statements) => `{ ${statements.join('; ')}; }`);
  expect(compile({ 'sql.ts': [blockOf('ts'), ...blocks].join('\n') })).toEqual([]);
});
