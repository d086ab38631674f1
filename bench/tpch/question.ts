// The form of one of TPC-H's queries, and what several of them share.

import { type AnyRow, type Expression, type Query, value } from 'relam';
import type { Relations } from '../common/connect.js';
import type { DOMAINS, HELPERS } from './data.js';

export type Tables = Relations<typeof DOMAINS & typeof HELPERS>;

export interface Question<Row = AnyRow> {
  /** For SQLite and DuckDB, with the values that TPC-H gives for validation. `year(x)` stands for each one's own form. */
  sql: string;
  /** Joins its relations in the order of the SQL's FROM; one with nothing to join on yet waits until it has. */
  query(tables: Tables): Pick<Query<object>, 'explain'> & { toArray(): Row[] };
  /** Folds a summary's few rows, where the SQL has a CASE inside a sum. It is timed too. */
  finish?(rows: Row[]): object[];
}

export function question<Row>(given: Question<Row>): Question {
  return given as Question;
}

export function within(day: Expression<Date>, first: string, next: string): Expression<boolean | null> {
  return day.ge(new Date(first)).and(day.lt(new Date(next)));
}

export function discounted(line: Record<'l_extendedprice' | 'l_discount', Expression<number>>): Expression<number> {
  return line.l_extendedprice.mul(value(1).sub(line.l_discount));
}

export function total<Row>(rows: readonly Row[], term: (row: Row) => number): number {
  return rows.reduce((sum, row) => sum + term(row), 0);
}
