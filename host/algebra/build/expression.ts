// The builders that callbacks use. They run once, and make terms; no row ever reaches them.

import { brand } from '../../brand.js';
import type { Value } from '../../codec/values.js';
import { type RelamError, show } from '../../error.js';
import { isList } from '../../kinds.js';
import { published } from './frozen.js';
import { FUNCTIONS, type FunctionName, type Signature, type Takes } from './functions.js';
import { draftOf } from './literal.js';
import { type AggregateName, invalid, type Term } from './plan.js';

type Comparable<T> = T extends number | bigint
  ? number | bigint
  : T extends string
    ? string
    : T extends boolean
      ? boolean
      : T;

/** What an expression of `T` can be compared with. A plain null is not: no row would match, and `isNull` is meant. */
export type Operand<T> = Comparable<NonNullable<T>> | Expression<Comparable<T> | null>;

export type Condition = Expression<boolean | null>;

export type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends bigint
      ? bigint
      : T extends boolean
        ? boolean
        : T;

type Numeric = number | bigint | Expression<number | bigint | null> | Expression<Value>;
type ValueOf<Given> = Given extends Expression<infer T> ? T : Given;
export type NullIn<T> = T & null;

/** As a method's `this`, it makes the compiler quote the message unless `T` can be `Wanted`. */
type Only<T, Wanted, Message extends string> = [Extract<T, Wanted>] extends [never] ? Message : unknown;

/** For each kind of operand, what a method demands of its `this`, and what it takes as an argument. */
export interface Receivers<T> {
  any: unknown;
  boolean: Only<T, boolean, 'this needs a condition'>;
  number: Only<T, number | bigint, 'this needs a number'>;
  whole: this['number'];
  text: Only<T, string, 'this needs text'>;
  string: Only<T, string | Uint8Array, 'this needs text or bytes'>;
}
interface Operands<T> {
  any: Operand<T>;
  boolean: boolean | Condition;
  number: Numeric;
  whole: Numeric;
  text: Operand<T>;
  string: Operand<T>;
}

/** A bigint with a `number` gives a bigint if that is an integer and a `number` if it is a real, which types cannot tell. */
interface Results<T, Others> {
  boolean: boolean | null;
  integer: number | NullIn<T | Others>;
  float64: number | NullIn<T | Others>;
  same: T | NullIn<Others>;
  widest: Value extends T | Others ? Value : Widened<T | Others>;
}
type Result<T, Others, Entry extends Signature> = Expression<
  Results<T, ValueOf<Others>>[Entry['gives']] | (Entry extends { isPartial: true } ? null : never)
>;

/** By the count of operands. They are written as methods, whose parameters leave `Expression` covariant. */
interface Calls<T, Entry extends Signature, Kinds extends readonly Takes[] = Entry['takes']> {
  compares(other: Operand<T>): Condition;
  1(this: Receivers<T>[Kinds[0]]): Result<T, never, Entry>;
  2<Other extends Operands<T>[Kinds[1]]>(this: Receivers<T>[Kinds[0]], other: Other): Result<T, Other, Entry>;
  3<Second extends Operands<T>[Kinds[1]], Third extends Operands<T>[Kinds[2]]>(
    this: Receivers<T>[Kinds[0]],
    second: Second,
    third: Third,
  ): Result<T, Second | Third, Entry>;
}
type Entries = typeof FUNCTIONS;
type Methods<T> = {
  [Name in keyof Entries]: Calls<T, Entries[Name]>[Entries[Name]['takes'][0] extends 'any'
    ? 'compares'
    : Entries[Name]['takes']['length']];
};

export function misplaced({ op }: Aggregation<unknown, boolean>): RelamError {
  return invalid(`${op}() is an aggregate, and can only be the value of a domain in summarize`);
}

export function termOf(given: unknown): Term {
  if (typeof given !== 'object' || given === null) return draftOf(given);
  if (given instanceof Expression) return given.tree;
  if (given instanceof Aggregation) throw misplaced(given);
  return draftOf(given);
}

/** While a callback is watched, the calls that it makes. `watching` alone changes it. */
let built: Term[] | undefined;

export function watching<Result>(calls: Term[], work: () => Result): Result {
  const outer = built;
  built = calls;
  try {
    return work();
  } finally {
    built = outer;
  }
}

function apply<Result>(op: FunctionName, args: readonly Term[]): Expression<Result> {
  const term = { op, args };
  built?.push(term);
  return new Expression(term);
}

/** A long chain of `and`, or of `or`, stays one term deep. */
function connect<Result>(op: 'and' | 'or', first: Term, others: readonly unknown[]): Expression<Result> {
  let args = first.op === op ? first.args.slice() : [first];
  for (const other of others) {
    const term = termOf(other);
    if (term.op === op) args = args.concat(term.args);
    else args.push(term);
  }
  return new Expression({ op, args });
}

export class Ordering {
  static {
    brand(Ordering, 'Ordering');
  }

  /** @internal */
  readonly tree: Term;

  constructor(
    term: Term,
    readonly descending: boolean,
  ) {
    this.tree = term;
  }

  get term(): Term {
    return published(this.tree);
  }
}

export interface Expression<out T> extends Methods<T> {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block makes the interface's methods
export class Expression<out T> {
  static {
    brand(Expression, 'Expression');
    for (const [op, { takes }] of Object.entries(FUNCTIONS) as [FunctionName, Signature][]) {
      const method = function (this: Expression<unknown>, second: unknown, third: unknown): unknown {
        if (takes.length === 1) return apply(op, [this.tree]);
        return apply(op, takes.length === 2 ? [this.tree, termOf(second)] : [this.tree, termOf(second), termOf(third)]);
      };
      Object.defineProperty(Expression.prototype, op, { value: method, writable: true, configurable: true });
    }
  }

  /** Only for the compiler. */
  declare readonly valueType?: T;

  /** @internal */
  readonly tree: Term;

  constructor(term: Term) {
    this.tree = term;
  }

  /** The expression as data. */
  get term(): Term {
    return published(this.tree);
  }

  /** Both ends are included. */
  between(least: Operand<T>, greatest: Operand<T>): Condition {
    return connect('and', this.ge(least).tree, [this.le(greatest)]);
  }
  in(choices: Iterable<Operand<T>> | Expression<readonly Comparable<NonNullable<T>>[]>): Condition {
    if (choices instanceof Expression && 'list' in choices.tree) return apply('in', [this.tree, choices.tree]);
    if (!isList(choices)) throw invalid(`in needs a list, not ${show(choices)}`);
    const args = [this.tree];
    for (const choice of choices) args.push(termOf(choice));
    return apply('in', args);
  }
  isNull(): Expression<boolean> {
    return apply('isNull', [this.tree]);
  }
  isNotNull(): Expression<boolean> {
    return apply('not', [this.isNull().tree]);
  }
  /** This value or, if it is null, the other. */
  coalesce<Other extends Operand<T>>(other: Other): Expression<NonNullable<T> | Widened<ValueOf<Other>>> {
    return apply('coalesce', [this.tree, termOf(other)]);
  }
  and(this: Receivers<T>['boolean'], ...others: (boolean | Condition)[]): Condition {
    return connect('and', (this as Condition).tree, others);
  }
  or(this: Receivers<T>['boolean'], ...others: (boolean | Condition)[]): Condition {
    return connect('or', (this as Condition).tree, others);
  }
  neg(this: Receivers<T>['number']): Expression<T> {
    return apply('neg', [(this as Condition).tree]);
  }

  asc(): Ordering {
    return new Ordering(this.tree, false);
  }
  desc(): Ordering {
    return new Ordering(this.tree, true);
  }

  /** `r.weight > 15` would otherwise be false for every row, with no word said. */
  [Symbol.toPrimitive](): never {
    throw invalid("JavaScript's operators do not work on a domain: use its methods, such as gt and add, or use filter");
  }
}

/** A constant, for when an expression must begin with one. */
export function value<T extends Value>(constant: T): Expression<Widened<T>> {
  return new Expression(draftOf(constant));
}

/** `T` is the result's type for a group, which has at least one row. `IsCount` says that it is never null. */
export class Aggregation<out T, IsCount extends boolean = false> {
  static {
    brand(Aggregation, 'Aggregation');
  }

  /** Only for the compiler. */
  declare readonly result?: [T, IsCount];

  /** @internal */
  readonly tree: Term | undefined;

  constructor(
    readonly op: AggregateName,
    term?: Term,
  ) {
    this.tree = term;
  }

  get term(): Term | undefined {
    return published(this.tree);
  }
}
