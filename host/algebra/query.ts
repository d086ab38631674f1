// The operators. Each makes a new query, and checks it at once; nothing is read until rows are asked for.

import { brand } from '../brand.js';
import type { Value } from '../codec/values.js';
import { show } from '../error.js';
import { INSPECT, refuseJson } from '../handles.js';
import { requireBytes, requireFlags, requireOptions } from '../options.js';
import type { Domain } from '../session/domain.js';
import { listNames } from '../session/table.js';
import { AGGREGATES, build, CONDITION, ORDER, type Purpose, pairsOf, VALUES } from './build/callbacks.js';
import { type Aggregation, type Condition, Expression, type Ordering } from './build/expression.js';
import { published } from './build/frozen.js';
import { invalid, type JoinName, type Parameter, type Plan } from './build/plan.js';
import type {
  AnyRow,
  Comparable,
  Divisor,
  Domains,
  Extended,
  FreeNames,
  Joined,
  JoinOn,
  Keyed,
  KnownNames,
  LeftJoined,
  MergedBy,
  Named,
  NameOf,
  NewNames,
  NoClash,
  NullableNames,
  OrInherited,
  Paths,
  Picked,
  Renamed,
  SameDomains,
  Summarized,
  United,
  Without,
} from './build/row-types.js';
import type { ExplainOptions, IntoOptions, QueryOptions } from './context.js';
import { Instance } from './instance.js';
import { rowsOf } from './run/start.js';

/** The key of what a query stands on. It is not exported from the package. */
export const INSTANCE: unique symbol = Symbol.for('relam.instance');

/** Only what decides a query's row type, so that the compiler need not compare every method. */
export interface Rows<Row> {
  [INSTANCE](): Instance;
  toArray(): Row[];
}

/** What `into` makes. The layer above, which has relations, declares the member `relation`. */
// biome-ignore lint/correctness/noUnusedVariables: that declaration uses them
export interface Stores<Row extends object, Key extends PropertyKey, Optional extends PropertyKey, Numbered> {
  readonly [name: string]: unknown;
}
type Stored<Row extends object, Key extends PropertyKey, Optional extends PropertyKey, Numbered> = Stores<
  Row,
  Key,
  Optional,
  Numbered
>['relation'];

type JoinCondition<Left, Right> = (left: Domains<Left>, right: Domains<Right>) => Condition;
type SortKey = Expression<Value> | Ordering;

/** A set of rows. It can be run many times, and always sees the database as it then is. */
export class Query<Row extends object = AnyRow> implements Iterable<Row> {
  static {
    brand(Query, 'Query');
  }

  constructor(private readonly source: () => Instance) {}

  [INSTANCE](): Instance {
    return this.source();
  }

  /** The query as data. */
  get plan(): Plan {
    return published(this.tree);
  }

  /** Of its rows, in order. */
  get domains(): readonly Domain[] {
    return this.source().domains;
  }

  restrict(condition: (row: Domains<Row>) => Condition): Query<Row> {
    return this.next({
      op: 'restrict',
      input: this.tree,
      where: this.build('restrict', CONDITION, condition),
    });
  }

  /** Keeps the rows for which a JavaScript function is true. It runs last, after the restrictions around it. */
  filter(predicate: (row: Row) => unknown): Query<Row> {
    return this.next({ op: 'filter', input: this.tree, test: predicate });
  }

  project<const Names extends readonly NameOf<Row>[]>(...names: Names): Query<Picked<Row, Names[number]>> {
    if (names.some(Array.isArray))
      throw invalid('project takes the names themselves, not an array; spread it with ...');
    return this.next({ op: 'project', input: this.tree, domains: names });
  }

  extend<Added extends Record<string, Expression<Value> | Value>>(
    domains: (row: Domains<Row>) => Added & NewNames<Row, Named<Added>>,
  ): Query<Extended<Row, Named<Added>>> {
    return this.next({
      op: 'extend',
      input: this.tree,
      domains: this.build('extend', VALUES, domains),
    });
  }

  /** `{ old: 'new' }`. All change at once, so two can be swapped. */
  rename<const Names extends { readonly [Name in keyof Row]?: OrInherited<Name, string> }>(
    names: Names & KnownNames<Row, Names> & FreeNames<Row, Named<Names>>,
  ): Query<Renamed<Row, Named<Names>>> {
    return this.next({ op: 'rename', input: this.tree, names: pairsOf('rename', names) });
  }

  /** On the domains that both have, on `{ left: 'right' }`, or on a condition. */
  join<Right extends object>(right: Rows<Right> & Comparable<Row, Right>): Query<Joined<Row, Right>>;
  join<Right extends object, const On extends JoinOn<Row, Right> = never>(
    right: Rows<Right> & NoClash<Row, Right, MergedBy<NoInfer<On>>>,
    on: (On & KnownNames<Row, On>) | JoinCondition<Row, Right>,
  ): Query<Joined<Row, Right>>;
  join(right: unknown, on?: unknown): unknown {
    return this.joinAs('join', right, on);
  }

  /** A left row with no match is kept, with nulls. */
  leftJoin<Right extends object>(right: Rows<Right> & Comparable<Row, Right>): Query<LeftJoined<Row, Right>>;
  leftJoin<Right extends object, const On extends JoinOn<Row, Right> = never>(
    right: Rows<Right> & NoClash<Row, Right, MergedBy<NoInfer<On>>>,
    on: (On & KnownNames<Row, On>) | JoinCondition<Row, Right>,
  ): Query<LeftJoined<Row, Right>>;
  leftJoin(right: unknown, on?: unknown): unknown {
    return this.joinAs('leftJoin', right, on);
  }

  /** The rows that have a match. */
  semiJoin<Right extends object>(right: Rows<Right> & Comparable<Row, Right>): Query<Row>;
  semiJoin<Right extends object>(right: Rows<Right>, on: JoinOn<Row, Right> | JoinCondition<Row, Right>): Query<Row>;
  semiJoin(right: unknown, on?: unknown): Query<Row> {
    return this.joinAs('semiJoin', right, on);
  }

  /** The rows that have none. */
  antiJoin<Right extends object>(right: Rows<Right> & Comparable<Row, Right>): Query<Row>;
  antiJoin<Right extends object>(right: Rows<Right>, on: JoinOn<Row, Right> | JoinCondition<Row, Right>): Query<Row>;
  antiJoin(right: unknown, on?: unknown): Query<Row> {
    return this.joinAs('antiJoin', right, on);
  }

  product<Right extends object>(right: Rows<Right> & NoClash<Row, Right>): Query<Joined<Row, Right>> {
    return this.combine('product', right);
  }

  union<Right extends object>(right: Rows<Right> & SameDomains<Row, Right>): Query<United<Row, Right>> {
    return this.combine('union', right);
  }

  intersect<Right extends object>(right: Rows<Right> & SameDomains<Row, Right>): Query<Row> {
    return this.combine('intersect', right);
  }

  difference<Right extends object>(right: Rows<Right> & SameDomains<Row, Right>): Query<Row> {
    return this.combine('difference', right);
  }

  /** The values of the other domains that go with every row of the divisor. */
  divide<Right extends object>(divisor: Rows<Right> & Divisor<Row, Right>): Query<Without<Row, keyof Right>> {
    return this.combine('divide', divisor);
  }

  /** A row for each group of `by`; with no `by`, exactly one row. */
  summarize<const By extends readonly NameOf<Row>[], Aggregates extends Record<string, Aggregation<Value, boolean>>>(
    by: By,
    aggregates: (row: Domains<Row>) => Aggregates & NewNames<Picked<Row, By[number]>, Named<Aggregates>>,
  ): Query<Summarized<Row, By, Named<Aggregates>>> {
    if (!Array.isArray(by)) throw invalid(`summarize needs an array of the domains to group by, not ${show(by)}`);
    const built = this.build('summarize', AGGREGATES, aggregates);
    return this.next({ op: 'summarize', input: this.tree, by: [...by], aggregates: built });
  }

  /** Nulls are least. The order lasts through joins, until a summary, a union, a division or a closure. */
  orderBy(keys: (row: Domains<Row>) => SortKey | readonly SortKey[]): Query<Row>;
  orderBy(...names: NameOf<Row>[]): Query<Row>;
  orderBy(...keys: unknown[]): Query<Row> {
    const given =
      typeof keys[0] === 'function' && keys.length === 1
        ? this.build('orderBy', ORDER, keys[0])
        : ORDER.takeApart('orderBy', keys);
    return this.next({ op: 'orderBy', input: this.tree, keys: given });
  }

  limit(count: number | Expression<number>): Query<Row> {
    return this.next({ op: 'limit', input: this.tree, count: amountOf(count) });
  }

  offset(count: number | Expression<number>): Query<Row> {
    return this.next({ op: 'offset', input: this.tree, count: amountOf(count) });
  }

  /** Takes each row as an edge, and gives every pair that a path of edges connects. */
  closure<From extends NameOf<Row>, To extends NameOf<Row>>(from: From, to: To): Query<Paths<Picked<Row, From | To>>> {
    return this.next({ op: 'closure', input: this.tree, from, to });
  }

  /** The same query, and those made from it, with other settings. */
  withOptions(options: QueryOptions): Query<Row> {
    requireOptions('withOptions', options, 'planner', 'memoryBytes');
    requireFlags('withOptions', { planner: options.planner });
    if (options.memoryBytes !== undefined) requireBytes('memoryBytes', options.memoryBytes);
    const { context, plan, options: earlier } = this.source();
    const { planner = earlier.planner, memoryBytes = earlier.memoryBytes } = options;
    return queryOf(Instance.of(context, plan, { planner, memoryBytes }));
  }

  toArray(parameters?: object): Row[] {
    return this.source().run('all', parameters, rowsOf) as Row[];
  }

  first(parameters?: object): Row | undefined {
    return this.source().run('first', parameters, rowsOf)[0] as Row | undefined;
  }

  count(parameters?: object): number {
    return this.source().count(parameters);
  }

  /** Streams the rows. The database may be changed meanwhile. */
  iterate(parameters?: object): IterableIterator<Row> {
    return this.source().iterate(parameters) as IterableIterator<Row>;
  }

  [Symbol.iterator](): IterableIterator<Row> {
    return this.source().iterate(undefined, true) as IterableIterator<Row>;
  }

  /** The steps that the query would take, with estimates of their rows. */
  explain(options?: ExplainOptions): string {
    return this.source().explain(options);
  }

  // The row type comes from `this`. With `Row` here, the compiler would compare relations with queries without end.
  /** Stores the rows as a new relation. */
  into<Own extends object, Key extends NameOf<Own>>(
    this: Rows<Own>,
    name: string,
    options: IntoOptions<Key> & { readonly key: readonly Key[] },
  ): Stored<Keyed<Own, Key>, Key, Exclude<NullableNames<Own>, Key>, undefined>;
  into<Own extends object>(
    this: Rows<Own>,
    name: string,
    options?: IntoOptions<NameOf<Own>>,
  ): Stored<Joined<{ _row: number }, Own>, '_row', '_row' | NullableNames<Own>, number>;
  into(name: string, options: IntoOptions = {}): unknown {
    const instance = this.source();
    return instance.context.store(instance, name, options);
  }

  /** A query is not its rows. */
  toJSON(): never {
    return refuseJson('a query', 'call toArray() for its rows');
  }

  /** @internal */
  [INSPECT](): string {
    return `[relam query: ${describeHeading(() => this.domains)}; call toArray() for its rows]`;
  }

  private get tree(): Plan {
    return this.source().plan as Plan;
  }

  private build<Built>(use: string, purpose: Purpose<Built>, callback: unknown, right?: Instance): Built {
    const { context, shape } = this.source();
    return build(use, purpose, callback, context.catalog.session, shape.heading, right?.shape.heading);
  }

  private next<Result extends object>(plan: Plan, right?: Instance): Query<Result> {
    return queryOf(this.source().followedBy(plan, right));
  }

  private partner(use: string, other: unknown): Instance {
    if (!(other instanceof Query)) throw invalid(`${use} needs a relation or a query, not ${show(other)}`);
    const right = other[INSTANCE]();
    if (right.context !== this.source().context) throw invalid(`both sides of ${use} must be of one database`);
    return right;
  }

  private combine<Result extends object>(
    op: 'product' | 'union' | 'intersect' | 'difference' | 'divide',
    other: unknown,
  ): Query<Result> {
    const right = this.partner(op, other);
    return this.next({ op, left: this.tree, right: right.plan as Plan }, right);
  }

  private joinAs<Result extends object>(op: JoinName, other: unknown, on: unknown): Query<Result> {
    const partner = this.partner(op, other);
    const [left, right] = [this.tree, partner.plan as Plan];
    if (on === undefined) return this.next({ op, left, right }, partner);
    if (typeof on === 'function')
      return this.next({ op, left, right, where: this.build(op, CONDITION, on, partner) }, partner);
    const pairs = pairsOf(op, on);
    if (pairs.length === 0) throw invalid(`${op} needs at least one pair of domains; product needs none`);
    return this.next({ op, left, right, on: pairs }, partner);
  }
}

export function queryOf<Row extends object>(instance: Instance): Query<Row> {
  return new Query(() => {
    instance.context.catalog.transactions.settle();
    return instance;
  });
}

/** For an inspection, which must not throw. */
export function describeHeading(domainsOf: () => readonly Domain[]): string {
  try {
    return listNames(domainsOf().map(({ name }) => name));
  } catch (error) {
    return (error as Error).message;
  }
}

function amountOf(count: unknown): number | Parameter {
  return (count instanceof Expression ? count.tree : count) as number | Parameter;
}

/** A query with parameters, planned once. */
export interface Prepared<Parameters, Row> {
  readonly plan: Plan;
  toArray(parameters: Parameters): Row[];
  first(parameters: Parameters): Row | undefined;
  count(parameters: Parameters): number;
  iterate(parameters: Parameters): IterableIterator<Row>;
  explain(options?: { analyze?: boolean; parameters?: Parameters }): string;
}
