// Calls the functions that build a query, and takes what they return apart.

import { RelamError, show } from '../../error.js';
import { listNames } from '../../session/table.js';
import { Aggregation, Expression, misplaced, Ordering, termOf } from './expression.js';
import { invalid, type NamePair, type PlanOf, type Term } from './plan.js';

/** The domains of the rows that a callback is about, and what errors call those rows. */
export interface Heading {
  readonly fields: ReadonlyMap<string, { readonly nullable: boolean }>;
  readonly owner: string;
}

/** An expression for each of the domains. Asking for any other is an error that lists them. */
export function domainsOf({ fields, owner }: Heading, side?: 'left' | 'right'): never {
  const expression = (name: string): Expression<unknown> =>
    new Expression(Object.freeze(side ? { op: 'domain', name, side } : { op: 'domain', name }));
  const has = (_: object, name: string | symbol): name is string => typeof name === 'string' && fields.has(name);
  const handler: ProxyHandler<object> = {
    get(target, name) {
      if (typeof name === 'symbol') return undefined;
      if (has(target, name)) return expression(name);
      throw new RelamError('InvalidDid', `${owner} has no domain ${show(name)}; ${listNames(fields.keys())}`);
    },
    has,
    ownKeys: () => [...fields.keys()],
    getOwnPropertyDescriptor: (target, name) =>
      has(target, name) ? { value: expression(name), enumerable: true, configurable: true } : undefined,
  };
  return new Proxy({}, handler) as never;
}

export function build(use: string, callback: unknown, ...domains: never[]): unknown {
  if (typeof callback !== 'function') throw invalid(`${use} needs a function, not ${show(callback)}`);
  return callback(...domains);
}

/** A plain boolean is refused: it is what `r.name === 'Nut'` gives, and would be false for every row. */
export function conditionOf(use: string, callback: unknown, ...domains: never[]): Term {
  const condition = build(use, callback, ...domains);
  if (condition instanceof Expression) return condition.term;
  if (condition instanceof Aggregation) throw misplaced(condition);
  throw invalid(
    `${use}'s function must return an expression such as r.weight.gt(15), not ${show(condition)}; filter takes a JavaScript predicate`,
  );
}

export function entriesOf(use: string, given: unknown): [string, unknown][] {
  const isRecord = typeof given === 'object' && given !== null && !Array.isArray(given);
  const parent = isRecord ? Object.getPrototypeOf(given) : undefined;
  // A literal's `__proto__: x` makes x its prototype, and the domain would be lost.
  if (parent && Object.getPrototypeOf(parent) && !Object.hasOwn(parent, 'constructor'))
    throw invalid(`${use} takes only an object's own properties; to name a domain __proto__, write ['__proto__']`);
  if (!isRecord || given instanceof Expression || given instanceof Aggregation)
    throw invalid(`${use} needs an object of names, not ${show(given)}`);
  return Object.entries(given);
}

function frozenList<Item>(items: readonly Item[]): readonly Readonly<Item>[] {
  return Object.freeze(items.map((item) => Object.freeze(item)));
}

export function pairsOf(use: string, given: unknown): readonly NamePair[] {
  return frozenList(entriesOf(use, given) as [string, string][]);
}

export function extensionsOf(use: string, given: unknown): PlanOf<'extend'>['domains'] {
  return frozenList(
    entriesOf(use, given).map(([name, value]) => {
      if (value === undefined)
        throw new RelamError('InvalidValue', `${use} has no value for ${show(name)}; give null, or leave it out`);
      return { name, term: termOf(value) };
    }),
  );
}

export function aggregatesOf(given: unknown): PlanOf<'summarize'>['aggregates'] {
  return frozenList(
    entriesOf('summarize', given).map(([name, aggregation]) => {
      if (!(aggregation instanceof Aggregation))
        throw invalid(`summarize needs an aggregate, such as count() or sum(…), for ${show(name)}`);
      const { op, term } = aggregation;
      return term ? { name, op, term } : { name, op };
    }),
  );
}

export function orderOf(given: unknown): PlanOf<'orderBy'>['keys'] {
  return frozenList(
    [given].flat().map((key) => {
      if (typeof key === 'string') return { term: Object.freeze({ op: 'domain' as const, name: key }) };
      if (key instanceof Expression) return { term: key.term };
      if (!(key instanceof Ordering)) throw invalid(`orderBy needs expressions such as r.name.asc(), not ${show(key)}`);
      return key.descending ? { term: key.term, descending: true } : { term: key.term };
    }),
  );
}
