// Calls the functions that build a query, and takes what they return apart.

import { RelamError, show } from '../../error.js';
import { isPlain, isRecord, namesIn } from '../../kinds.js';
import type { Warn } from '../../session/warnings.js';
import { Aggregation, Expression, misplaced, Ordering, termOf, watching } from './expression.js';
import type { Heading } from './heading.js';
import { invalid, type NamePair, type PlanOf, type Term } from './plan.js';
import { judge, readingOf } from './slips/verdict.js';

/** A kind of callback. */
export interface Purpose<Built> {
  takeApart(use: string, given: unknown): Built;
  /** Left out if what is built is a whole query. */
  termsIn?(built: Built): readonly Term[];
}

/** Who asks for a callback to be called. */
export interface Caller {
  readonly warn: Warn;
  /** Whether what is built decides what is stored. */
  readonly isWrite?: boolean;
}

/** A second heading is the right side of a join or, for a write, its parameters. */
export function build<Built>(
  use: string,
  purpose: Purpose<Built>,
  callback: unknown,
  caller: Caller,
  heading: Heading,
  right?: Heading,
): Built {
  if (typeof callback !== 'function') throw invalid(`${use} needs a function, not ${show(callback)}`);
  const side = right && !caller.isWrite ? 'left' : undefined;
  const reading = readingOf(callback);
  if (!reading) {
    const row = heading.expressions(side);
    return purpose.takeApart(use, right ? callback(row, right.expressions('right')) : callback(row));
  }
  const [calls, reads]: Term[][] = [[], []];
  const watchesReads = reading.slips.some(({ meaning }) => meaning.kind === 'surely');
  const rows = (right ? [heading, right] : [heading]).map((each, index) =>
    watchesReads ? each.watchedExpressions(index ? 'right' : side, reads) : each.expressions(index ? 'right' : side),
  );
  const given = watching(calls, () => callback(...rows));
  const isNullable = (name: string): boolean => heading.isNullable(name) || right?.isNullable(name) === true;
  const weigh = (kept: readonly Term[] | undefined): void =>
    judge(use, caller.isWrite === true, reading, { calls, reads, kept, isNullable }, caller.warn);
  // What `!` and `===` give would be refused anyway, with less help.
  if (typeof given === 'boolean') weigh([]);
  const built = purpose.takeApart(use, given);
  weigh(purpose.termsIn?.(built));
  return built;
}

export function entriesOf(use: string, given: unknown): [string, unknown][] {
  if (typeof given === 'object' && given !== null && Object.getPrototypeOf(given) === Object.prototype)
    return Object.keys(given).map((name) => [name, (given as Record<string, unknown>)[name]]);
  const parent = isRecord(given) ? Object.getPrototypeOf(given) : undefined;
  // A literal's `__proto__: x` makes x its prototype, and the domain would be lost.
  if (parent && Object.getPrototypeOf(parent) && !Object.hasOwn(parent, 'constructor'))
    throw invalid(`${use} takes only an object's own properties; to name a domain __proto__, write ['__proto__']`);
  if (!isRecord(given) || given instanceof Expression || given instanceof Aggregation)
    throw invalid(`${use} needs an object of names, not ${show(given)}`);
  const names = namesIn(given);
  if (names.length === 0 && !isPlain(given)) throw invalid(`${use} finds no names in ${show(given)}`);
  return names.map((name) => [name, (given as Record<string, unknown>)[name]]);
}

export function pairsOf(use: string, given: unknown): readonly NamePair[] {
  return entriesOf(use, given) as [string, string][];
}

export const CONDITION: Purpose<Term> = {
  /** A plain boolean is refused: it is what `r.name === 'Nut'` gives, and would be false for every row. */
  takeApart(use, given) {
    if (given instanceof Expression) return given.tree;
    if (given instanceof Aggregation) throw misplaced(given);
    throw invalid(
      `${use}'s function must return an expression such as r.weight.gt(15), not ${show(given)}; filter takes a JavaScript predicate`,
    );
  },
  termsIn: (term) => [term],
};

function termsOfItems(items: readonly { readonly term?: Term }[]): Term[] {
  return items.flatMap(({ term }) => term ?? []);
}

export const VALUES: Purpose<PlanOf<'extend'>['domains']> = {
  takeApart: (use, given) =>
    entriesOf(use, given).map(([name, value]) => {
      if (value === undefined)
        throw new RelamError('InvalidValue', `${use} has no value for ${show(name)}; give null, or leave it out`);
      return { name, term: termOf(value) };
    }),
  termsIn: termsOfItems,
};

export const AGGREGATES: Purpose<PlanOf<'summarize'>['aggregates']> = {
  takeApart: (use, given) =>
    entriesOf(use, given).map(([name, aggregation]) => {
      if (!(aggregation instanceof Aggregation))
        throw invalid(`summarize needs an aggregate, such as count() or sum(…), for ${show(name)}`);
      const { op, tree: term } = aggregation;
      return term ? { name, op, term } : { name, op };
    }),
  termsIn: termsOfItems,
};

export const ORDER: Purpose<PlanOf<'orderBy'>['keys']> = {
  takeApart: (_, given) =>
    (Array.isArray(given) ? given : [given]).map((key) => {
      if (typeof key === 'string') return { term: { op: 'domain' as const, name: key } };
      if (key instanceof Ordering) return key.descending ? { term: key.tree, descending: true } : { term: key.tree };
      if (key instanceof Expression) return { term: key.tree };
      throw invalid(`orderBy needs expressions such as r.name.asc(), not ${show(key)}`);
    }),
  termsIn: termsOfItems,
};

/** Expressions, or the names of domains. */
export const PARTS: Purpose<Term[]> = {
  takeApart: (_, given) =>
    [given].flat().map((part) => (part instanceof Expression ? part.tree : { op: 'domain', name: part as string })),
  termsIn: (terms) => terms,
};
