// One query: a plan, as a shape and the values that were lifted out of it. Only the first query of a shape is checked
// and planned. For the rest, building is a look-up and running is a copy of a program.

import type { Row } from '../codec/row-functions.js';
import { requireFlags, requireOptions } from '../options.js';
import type { Domain } from '../session/domain.js';
import type { Warn } from '../session/warnings.js';
import { MAX_DEPTH, type Parameter, type Plan, type Term, tooDeep } from './build/plan.js';
import { type Arguments, requireArguments, unlessUnfit, valuesWith } from './cache/arguments.js';
import { Lifter, MOST_TERMS } from './cache/lift.js';
import { Shape } from './cache/shapes.js';
import { type Variant, Variants } from './cache/variants.js';
import { type Compiled, compile, liftedFrom } from './compile.js';
import type { Context, ExplainOptions, QueryOptions } from './context.js';
import type { Assignment } from './logical/bind/assignment.js';
import { PlanBinder } from './logical/bind/plans.js';
import type { Lifted } from './logical/bind/terms.js';
import { Assumptions, type Values } from './logical/known.js';
import { explain, type Work } from './physical/explain.js';
import { domainOf } from './program/results.js';
import type { Cursor } from './run/cursor.js';
import { RowIterator, type Source } from './run/iterator.js';
import { rowsOf, run, start } from './run/start.js';

type Use = keyof Shape['variants'];

const NO_VALUES: Values = [];

function appended(first: Values, second: Values): Values {
  return second.length === 0 ? first : first.length === 0 ? second : [...first, ...second];
}

export class Instance {
  /** Whether it is too large to lift, and has parameters, whose values its program therefore holds. */
  private isPrivate = false;
  /** If it has no parameters, the variant that it ran with last. */
  private last: Variant | undefined;

  private constructor(
    readonly context: Context,
    readonly plan: Plan | Assignment,
    readonly options: QueryOptions,
    private readonly depth: number,
    private known: Shape,
    private lifted: Values,
  ) {}

  /** Checks a whole plan. */
  static of(context: Context, plan: Plan | Assignment, options: QueryOptions = {}, warn?: Warn): Instance {
    const { catalog, shapes } = context;
    const bound = new PlanBinder(catalog, options.planner ?? true, { warn }).bind(plan);
    const { key, values, isWhole, termCount } = new Lifter([0, options.planner, options.memoryBytes]).tree(plan);
    let shape = isWhole ? shapes.find(key, catalog.epoch) : undefined;
    if (!shape) {
      shape = new Shape(isWhole ? shapes.newId() : 0, catalog.epoch, bound, [], termCount);
      if (isWhole) shapes.add(key, shape, values);
    }
    return new Instance(context, plan, options, 1, shape, isWhole ? values : NO_VALUES);
  }

  /** It is found again after a definition has changed. */
  get shape(): Shape {
    if (this.known.epoch !== this.context.catalog.epoch) {
      const { known, lifted } = Instance.of(this.context, this.plan, this.options);
      [this.known, this.lifted] = [known, lifted];
    }
    return this.known;
  }

  get domains(): Domain[] {
    return [...this.shape.bound.fields].map(([name, field]) => domainOf(name, field));
  }

  /** `plan` is one operator whose input is this plan, and whose other input is that of `right`. */
  followedBy(plan: Plan | Assignment, right?: Instance): Instance {
    const { context, options, shape: input } = this;
    const { catalog, shapes } = context;
    if (this.depth >= MAX_DEPTH) throw tooDeep();
    const other = right?.shape;
    const lifter = new Lifter([input.id]).operator(plan);
    const termCount = input.termCount + (other?.termCount ?? 0) + lifter.termCount;
    const isWhole = lifter.isWhole && input.id !== 0 && other?.id !== 0 && termCount <= MOST_TERMS;
    const { key } = lifter;
    if (other) key.push(other.id);
    const values = isWhole
      ? appended(right ? appended(this.lifted, right.lifted) : this.lifted, lifter.values)
      : NO_VALUES;
    let shape = isWhole ? shapes.find(key, catalog.epoch) : undefined;
    if (!shape) {
      const warnings: Parameters<Warn>[] = [];
      const known = { plan: this.plan, bound: input.bound };
      const binder = new PlanBinder(catalog, options.planner ?? true, {
        known,
        warn: (...warning) => warnings.push(warning),
      });
      shape = new Shape(isWhole ? shapes.newId() : 0, catalog.epoch, binder.bind(plan), warnings, termCount);
      if (isWhole) shapes.add(key, shape, values);
    }
    for (const [code, message] of shape.warnings) catalog.session.warn(code, message);
    return new Instance(context, plan, options, this.depth + 1, shape, values);
  }

  /** Gives `read` the query while it is open. */
  run<Result>(use: Use, given: Arguments, read: (cursor: Cursor) => Result): Result {
    const { catalog } = this.context;
    const { session } = catalog;
    const variants = this.variantsFor(use);
    const values = valuesWith(this.lifted, given);
    const variant = this.variant(use, variants, values, given);
    const cursor = start(session, variant.program, values);
    try {
      const result = read(cursor);
      if (this.known.epoch === catalog.epoch && variants.observe(variant, cursor)) {
        this.last = undefined;
        this.variant(use, variants, values, given);
      }
      return result;
    } finally {
      cursor.close();
    }
  }

  iterate(given: Arguments, isLoop = false): IterableIterator<Row> {
    const { catalog, iterators } = this.context;
    const begin = (): Source => {
      const variants = this.variantsFor('all');
      const values = valuesWith(this.lifted, given);
      // A stream is read at leisure and may be of any length, so it always gets the plan that suits its values.
      variants.isCostly = true;
      const { program, sizes } = this.variant('all', variants, values, given);
      return {
        start: () => start(catalog.session, program, values),
        stamp: () =>
          `${catalog.transactions.rollbackCount} ${sizes.map(({ table }) => (table.isCurrent ? table.counts().changeCount : -1))}`,
      };
    };
    return new RowIterator(iterators, begin, isLoop);
  }

  count(given: Arguments): number {
    const { node, tests } = this.shape.bound;
    if (node.op === 'scan' && node.conditions.length + tests.length === 0 && !node.lookup) return node.table.rowCount();
    return this.run('count', given, rowsOf)[0].rows as number;
  }

  explain(options: ExplainOptions = {}): string {
    requireOptions('explain', options, 'analyze', 'parameters');
    const { analyze = false, parameters } = options;
    requireFlags('explain', { analyze });
    const { session } = this.context.catalog;
    const hasFilter = this.shape.bound.tests.length > 0;
    const values = valuesWith(this.lifted, parameters);
    const { program, root, steps, notes } = this.compile('all', values, parameters);
    if (!analyze) return explain(root, hasFilter, notes);
    requireArguments(program, parameters);
    const profile: Work[] = [];
    run(session, program, values, (cursor) => {
      while (cursor.hasMore) cursor.visit(() => {});
      session.require(session.am.PROFILE(cursor.handle, profile));
    });
    return explain(root, hasFilter, notes, new Map(steps.map((step, index) => [step, profile[index]])));
  }

  private variantsFor(use: Use): Variants {
    const { variants } = this.shape;
    variants[use] ??= new Variants();
    return variants[use];
  }

  private variant(use: Use, variants: Variants, values: Values, given: Arguments): Variant {
    const isCommon = !values.includes(undefined);
    let variant = isCommon ? variants.find(this.context.catalog.session, values, this.last) : undefined;
    if (!variant) {
      const { program, assumptions, sizes } = this.compile(use, values, given);
      requireArguments(program, given);
      variant = { program, assumptions, sizes };
      if (isCommon && !this.isPrivate) variants.add(variant);
    }
    if (values === this.lifted) this.last = variant;
    return variant;
  }

  private compile(use: Use, values: Values, given: Arguments): Compiled {
    const { context, options } = this;
    const input = this.plan as Plan;
    const plans = {
      all: input,
      first: { op: 'limit', input, count: 1 },
      count: { op: 'summarize', input, by: [], aggregates: [{ name: 'rows', op: 'count' }] },
    } as const;
    const assumptions = new Assumptions(values);
    const inPlace: Lifted = <T>(part: object) => {
      if ((part as Term).op !== 'parameter') return undefined;
      this.isPrivate = true;
      const value = unlessUnfit(part as Parameter, given) as T | undefined;
      return value === undefined ? undefined : { value };
    };
    const lifted = this.known.id === 0 ? inPlace : liftedFrom(this.plan, assumptions);
    const bound = new PlanBinder(context.catalog, options.planner ?? true, { lifted }).bind(plans[use]);
    return compile(context, bound, options, assumptions);
  }
}
