// The form of a request. relam's query is written once, and is given values when it is built at each call, and
// expressions when it is prepared.

import type { Expression, Query, Type } from 'relam';
import type { Relations } from '../common/connect.js';
import type { Random } from '../common/random.js';
import type { DOMAINS } from './data.js';

export type App = Relations<typeof DOMAINS>;
export type Values = Record<string, number | string | number[]>;
type Given<Own> = { [Name in keyof Own]: Own[Name] extends number[] ? number[] : Own[Name] | Expression<Own[Name]> };

interface Request<Own> {
  /** `variant` counts from 0. */
  draw(random: Random, variant: number): Own;
  /** Has `:name` for each argument. */
  sql: string;
}

export interface Read<Own = Values> extends Request<Own> {
  query(app: App, given: Given<Own>): Pick<Query<object>, 'toArray' | 'first' | 'count' | 'explain'>;
  /** The default is `toArray`. */
  take?: 'first' | 'count';
}

export interface Write<Own = Values> extends Request<Own> {
  write(app: App, values: Own): number;
  prepare(app: App, types: Record<keyof Own, Type<number>>): { run(values: never): number };
  /** Reads the rows that it changes. */
  effect: Pick<Read<Own>, 'query' | 'sql'>;
}

export function read<Own extends Values>(request: Read<Own>): Read {
  return request as unknown as Read;
}

export function write<Own extends Values>(request: Write<Own>): Write {
  return request as unknown as Write;
}
