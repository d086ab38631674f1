// What every query of one database shares, and the settings of one.

import type { Row } from '../codec/row-functions.js';
import type { Catalog } from '../session/catalog.js';
import type { Domain } from '../session/domain.js';
import type { Shapes } from './cache/shapes.js';
import type { IteratorPool } from './run/iterator.js';
import type { Sampler } from './run/statistics.js';

export interface QueryOptions {
  /** With false, the query runs as it is written, and reads every relation whole. */
  readonly planner?: boolean;
  /** The memory that its sorts, joins and groups share before they spill to a temporary file. */
  readonly memoryBytes?: number;
}

export interface IntoOptions<Name extends string = string> {
  /** Without one, the key is `_row`. If there is no such domain, it is added and numbers the rows from 1. */
  readonly key?: readonly Name[];
  readonly structure?: 'indexed' | 'hashed' | 'unordered';
  readonly parameters?: object;
}

export interface RowSource {
  readonly domains: readonly Domain[];
  iterate(parameters: object | undefined): Iterable<Row>;
}

/** What every query of one database shares. */
export interface Context {
  readonly catalog: Catalog;
  readonly statistics: Sampler;
  readonly shapes: Shapes;
  readonly iterators: IteratorPool;
  /** Makes a relation of some rows, and returns it. */
  store(source: RowSource, name: string, options: IntoOptions): unknown;
}

export interface ExplainOptions {
  /** Runs the query, and shows the rows that each step gave and the pages that it used. */
  readonly analyze?: boolean;
  readonly parameters?: object;
}
