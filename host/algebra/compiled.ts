// A plan's passage from data to a program, with each stage kept for as long as it holds.

import type { Row } from '../codec/row-functions.js';
import type { Catalog } from '../session/catalog.js';
import type { Domain } from '../session/domain.js';
import type { Table } from '../session/table.js';
import type { Bound } from './logical/bind/bound.js';
import type { Fields } from './logical/node.js';
import { columnsOf } from './logical/scalar.js';
import { NO_WISH } from './physical/access.js';
import { groupsOf, scalarsOf } from './physical/outputs.js';
import { Planner } from './physical/planner.js';
import { sortStep } from './physical/steps.js';
import { Program } from './program/program.js';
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
  /** Makes a relation of some rows, and returns it. */
  store(source: RowSource, name: string, options: IntoOptions): unknown;
}

/** A plan is made again when a relation has grown or shrunk by this factor, and by more than a few rows. */
const DRIFT_FACTOR = 2;
const DRIFT_ROWS = 16;

export class Compiled {
  readonly program: Program;
  private readonly epoch: number;
  private resizeCount: number;
  private readonly sizes: (readonly [Table, number])[];

  /** `extra` is read beside the rows. `readsFirst` makes the query read all it will give before it gives any. */
  constructor(
    private readonly context: Context,
    { node, fields, order, tests }: Bound,
    { planner: plans = true, memoryBytes = context.catalog.session.queryBytes }: QueryOptions,
    { extra, readsFirst = false }: { extra?: Fields; readsFirst?: boolean } = {},
  ) {
    const results = extra ? [fields, extra] : [fields];
    const needed = columnsOf(scalarsOf(groupsOf(results, tests)));
    const planner = new Planner(context.statistics, plans);
    const rows = planner.sliced(node, needed, order.length === 0 ? NO_WISH : { ...NO_WISH, order });
    const root = readsFirst ? sortStep(rows, [], [Number.POSITIVE_INFINITY], needed) : rows;
    this.program = new Program(root, results, tests, memoryBytes);
    this.epoch = context.catalog.epoch;
    this.resizeCount = context.catalog.session.resizeCount;
    this.sizes = planner.tables.map((table) => [table, table.rowCount()]);
  }

  get isCurrent(): boolean {
    const { epoch, session } = this.context.catalog;
    if (epoch !== this.epoch) return false;
    if (session.resizeCount !== this.resizeCount && this.hasDrifted) return false;
    this.resizeCount = session.resizeCount;
    return true;
  }

  private get hasDrifted(): boolean {
    return this.sizes.some(([table, planned]) => {
      const rows = table.rowCount();
      return Math.max(rows, planned) > DRIFT_FACTOR * Math.min(rows, planned) + DRIFT_ROWS;
    });
  }
}
