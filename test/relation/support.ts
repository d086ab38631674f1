import { join } from 'node:path';
import { type DatabaseOptions, open, RelamError, t } from 'relam';
import { expect, onTestFinished } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';

export const STRUCTURES = ['indexed', 'hashed', 'unordered'] as const;

/** A database that is closed when the present test ends. */
export async function opened(path = ':memory:', options: DatabaseOptions = {}) {
  const db = await open(path, { durability: 'relaxed', ...options });
  onTestFinished(() => db.close());
  return db;
}

export function newPath(): string {
  return join(temporaryDirectory(), 'test.relam');
}

/** The error that `work` throws, as "CODE: message". */
export function refusal(work: () => unknown): string {
  try {
    work();
  } catch (error) {
    return described(error);
  }
  throw new Error(`nothing was thrown by ${work}`);
}

export function described(error: unknown): string {
  if (!(error instanceof RelamError)) throw error;
  expect(error.status).toBeGreaterThan(0);
  return `${error.code}: ${error.message}`;
}

export function rejection(promise: Promise<unknown>): Promise<string> {
  return promise.then(() => 'nothing was thrown', described);
}

/** A query's rows as lines of values, sorted, since a set has no order. */
export function lines(rows: Iterable<object>): string[] {
  return orderedLines(rows).sort();
}

export function orderedLines(rows: Iterable<object>): string[] {
  return Array.from(rows, (row) => Object.values(row).map(String).join(' '));
}

export const PARTS = {
  domains: { 'P#': t.text(), PNAME: t.text(), COLOR: t.text(), WEIGHT: t.int32() },
  key: ['P#'],
} as const;

/** The relations of the thesis's Figure 20. */
export async function warehouse(structure: (typeof STRUCTURES)[number] = 'indexed', path = ':memory:') {
  const db = await opened(path);
  const cells = (text: string) => text.split(/,\s+/).map((row) => row.split(' '));
  const parts = db.relation('PARTS', { ...PARTS, structure });
  parts.insertMany(
    cells('P1 Nut Red 12, P2 Bolt Green 17, P3 Screw Blue 17, P4 Screw Red 14, P5 Cam Blue 12, P6 Cog Red 19').map(
      ([part, PNAME, COLOR, weight]) => ({ 'P#': part, PNAME, COLOR, WEIGHT: Number(weight) }),
    ),
  );
  const supplies = db.relation('SUPPLIER-PARTS', {
    domains: { 'S#': t.text(), 'P#': t.text(), QTY: t.int32() },
    key: ['S#', 'P#'],
    structure,
  });
  supplies.insertMany(
    cells(`S1 P1 3, S1 P2 2, S1 P3 4, S1 P4 2, S1 P5 1, S1 P6 1, S2 P1 3, S2 P2 4, S3 P3 4, S3 P5 2,
      S4 P2 2, S4 P4 3, S4 P5 4, S5 P5 5`).map(([supplier, part, qty]) => ({
      'S#': supplier,
      'P#': part,
      QTY: Number(qty),
    })),
  );
  return { db, parts, supplies };
}
