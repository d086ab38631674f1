// What can be done with a query once it is built.

import type { Row } from '../codec/row-functions.js';
import { requireFlags, requireOptions } from '../options.js';
import type { Domain } from '../session/domain.js';
import { MAX_DEPTH, type Plan, tooDeep } from './build/plan.js';
import { Compiled, type Context, type QueryOptions } from './compiled.js';
import type { Bound } from './logical/bind/bound.js';
import { PlanBinder } from './logical/bind/plans.js';
import { explain, type Work } from './physical/explain.js';
import type { Program } from './program/program.js';
import { domainOf } from './program/results.js';
import { RowIterator } from './run/cursor.js';
import { type Arguments, allRows, run, start } from './run/start.js';

export interface ExplainOptions {
  /** Runs the query, and shows the rows that each step gave and the pages that it used. */
  readonly analyze?: boolean;
  readonly parameters?: object;
}

/** A plan, bound to a database. It is checked when it is made, planned when it is first run, and both again after a change. */
export class Runnable {
  private binding: { bound: Bound; epoch: number } | undefined;
  private compiled: Compiled | undefined;
  private counter: Runnable | undefined;
  private firstRow: Runnable | undefined;
  private readonly depth: number;

  /** `input` is the runnable of the plan's first input. */
  constructor(
    readonly context: Context,
    readonly plan: Plan,
    readonly options: QueryOptions = {},
    input?: Runnable,
  ) {
    this.depth = (input?.depth ?? 0) + 1;
    if (this.depth > MAX_DEPTH) throw tooDeep();
    this.bind(input);
  }

  get bound(): Bound {
    return this.binding?.epoch === this.context.catalog.epoch ? this.binding.bound : this.bind();
  }

  get domains(): Domain[] {
    return [...this.bound.fields].map(([name, field]) => domainOf(name, field));
  }

  followedBy(plan: Plan): Runnable {
    return new Runnable(this.context, Object.freeze(plan), this.options, this);
  }

  all(given: Arguments): Row[] {
    return allRows(this.context.catalog.session, this.program, given);
  }

  iterate(given: Arguments): IterableIterator<Row> {
    return new RowIterator(() => start(this.context.catalog.session, this.program, given));
  }

  first(given: Arguments): Row | undefined {
    this.firstRow ??= this.followedBy({ op: 'limit', input: this.plan, count: 1 });
    return this.firstRow.all(given)[0];
  }

  count(given: Arguments): number {
    const { node, tests } = this.bound;
    if (node.op === 'scan' && node.conditions.length + tests.length === 0 && !node.lookup) return node.table.rowCount();
    this.counter ??= this.followedBy({
      op: 'summarize',
      input: this.plan,
      by: [],
      aggregates: [{ name: 'rows', op: 'count' }],
    });
    return this.counter.all(given)[0].rows as number;
  }

  explain(options: ExplainOptions = {}): string {
    requireOptions('explain', options, 'analyze', 'parameters');
    const { analyze = false, parameters } = options;
    requireFlags('explain', { analyze });
    this.compiled = undefined;
    const { program } = this;
    const { session } = this.context.catalog;
    const profile: Work[] = [];
    if (analyze) {
      run(
        session,
        program,
        parameters,
        (cursor) => cursor.visit(() => {}),
        ({ handle }) => session.require(session.am.PROFILE(handle, profile)),
      );
    }
    return explain(program.root, this.bound.tests.length > 0, analyze ? profile : undefined);
  }

  private get program(): Program {
    if (!this.compiled?.isCurrent) this.compiled = new Compiled(this.context, this.bound, this.options);
    return this.compiled.program;
  }

  private bind(input?: Runnable): Bound {
    const { catalog } = this.context;
    const binder = new PlanBinder(
      catalog,
      this.options.planner ?? true,
      input && { plan: input.plan, bound: input.bound },
    );
    this.binding = { bound: binder.bind(this.plan), epoch: catalog.epoch };
    return this.binding.bound;
  }
}
