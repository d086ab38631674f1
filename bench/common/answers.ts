// Compares engines' answers.

import { dayOf } from './tables.js';

type Cell = string | number | null;
export type Answer = Record<string, Cell>[];

/** Sums of reals depend on the order of their terms. */
const TOLERANCE = 1e-9;

function cellOf(value: unknown): Cell {
  return value instanceof Date ? dayOf(value) : typeof value === 'bigint' ? Number(value) : (value as Cell);
}

/** Rows with their domains in order of name, and their values in the types that every engine has. */
export function answerOf(result: unknown): Answer {
  const rows = result === undefined ? [] : [result].flat();
  return rows.map((row) => {
    const entries = Object.entries(typeof row === 'object' ? (row as object) : { value: row });
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, cell]) => [name, cellOf(cell)]));
  });
}

function isSame(a: Cell, b: Cell): boolean {
  if (typeof a !== 'number' || typeof b !== 'number' || (Number.isInteger(a) && Number.isInteger(b))) return a === b;
  return Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b));
}

function sorted(answer: Answer): Answer {
  const keyed = answer.map((row) => ({ row, key: JSON.stringify(row) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ row }) => row);
}

/** Says how they differ, if they do. */
export function difference(first: Answer, second: Answer, isOrdered: boolean): string | undefined {
  if (first.length !== second.length) return `${first.length} rows against ${second.length}`;
  const [a, b] = isOrdered ? [first, second] : [sorted(first), sorted(second)];
  const at = a.findIndex((row, index) =>
    Object.keys({ ...row, ...b[index] }).some((name) => !isSame(row[name], b[index][name])),
  );
  return at < 0 ? undefined : `row ${at} is ${JSON.stringify(a[at])} against ${JSON.stringify(b[at])}`;
}
