// The builders that callbacks use. They run once, and make terms; no row ever reaches them.

import type { Value } from '../codec/values.js';
import { type RelamError, show } from '../error.js';
import { isList } from '../kinds.js';
import { type AggregateName, type FunctionName, invalid, literal, type Term } from './plan.js';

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

type Numeric = number | bigint | Expression<number | bigint | null> | Expression<Value>;
type ValueOf<Given> = Given extends Expression<infer T> ? T : Given;
type NullIn<T> = T & null;

/** A bigint with a `number` gives a bigint if that is an integer and a `number` if it is a real, which types cannot tell. */
type Sum<T, Other> = Value extends T | Other ? Value : Widened<T | Other>;

/** As a method's `this`, it makes the compiler quote the message unless `T` can be `Wanted`. */
type Only<T, Wanted, Message extends string> = [Extract<T, Wanted>] extends [never] ? Message : unknown;
type OnlyNumbers<T> = Only<T, number | bigint, 'this needs a number'>;
type OnlyText<T> = Only<T, string, 'this needs text'>;
type OnlyStrings<T> = Only<T, string | Uint8Array, 'this needs text or bytes'>;
type OnlyConditions<T> = Only<T, boolean, 'this needs a condition'>;

export function misplaced({ op }: Aggregation<unknown, boolean>): RelamError {
  return invalid(`${op}() is an aggregate, and can only be the value of a domain in summarize`);
}

export function termOf(given: unknown): Term {
  if (given instanceof Aggregation) throw misplaced(given);
  return given instanceof Expression ? given.term : literal(given as Value);
}

function apply<Result>(op: FunctionName, operands: readonly unknown[]): Expression<Result> {
  return new Expression(Object.freeze({ op, args: Object.freeze(operands.map(termOf)) }));
}

/** A long chain of `and`, or of `or`, stays one term deep. */
function connect<Result>(op: 'and' | 'or', operands: readonly unknown[]): Expression<Result> {
  let args: Term[] = [];
  for (const term of operands.map(termOf)) {
    if (term.op === op) args = args.concat(term.args);
    else args.push(term);
  }
  return new Expression(Object.freeze({ op, args: Object.freeze(args) }));
}

export class Ordering {
  constructor(
    readonly term: Term,
    readonly descending: boolean,
  ) {}
}

export class Expression<out T> {
  /** Only for the compiler. */
  declare readonly valueType?: T;

  constructor(readonly term: Term) {}

  eq(other: Operand<T>): Condition {
    return apply('eq', [this, other]);
  }
  ne(other: Operand<T>): Condition {
    return apply('ne', [this, other]);
  }
  lt(other: Operand<T>): Condition {
    return apply('lt', [this, other]);
  }
  le(other: Operand<T>): Condition {
    return apply('le', [this, other]);
  }
  gt(other: Operand<T>): Condition {
    return apply('gt', [this, other]);
  }
  ge(other: Operand<T>): Condition {
    return apply('ge', [this, other]);
  }
  /** Both ends are included. */
  between(least: Operand<T>, greatest: Operand<T>): Condition {
    return connect('and', [this.ge(least), this.le(greatest)]);
  }
  in(choices: Iterable<Operand<T>>): Condition {
    if (!isList(choices)) throw invalid(`in needs a list, not ${show(choices)}`);
    return apply('in', [this, ...choices]);
  }
  isNull(): Expression<boolean> {
    return apply('isNull', [this]);
  }
  isNotNull(): Expression<boolean> {
    return apply('not', [this.isNull()]);
  }
  /** This value or, if it is null, the other. */
  coalesce<Other extends Operand<T>>(other: Other): Expression<NonNullable<T> | Widened<ValueOf<Other>>> {
    return apply('coalesce', [this, other]);
  }

  and(this: OnlyConditions<T>, ...others: (boolean | Condition)[]): Condition {
    return connect('and', [this, ...others]);
  }
  or(this: OnlyConditions<T>, ...others: (boolean | Condition)[]): Condition {
    return connect('or', [this, ...others]);
  }
  not(this: OnlyConditions<T>): Condition {
    return apply('not', [this]);
  }

  add<Other extends Numeric>(this: OnlyNumbers<T>, other: Other): Expression<Sum<T, ValueOf<Other>>> {
    return apply('add', [this, other]);
  }
  sub<Other extends Numeric>(this: OnlyNumbers<T>, other: Other): Expression<Sum<T, ValueOf<Other>>> {
    return apply('sub', [this, other]);
  }
  mul<Other extends Numeric>(this: OnlyNumbers<T>, other: Other): Expression<Sum<T, ValueOf<Other>>> {
    return apply('mul', [this, other]);
  }
  /** Always a real, and null for a divisor of 0. */
  div(this: OnlyNumbers<T>, other: Numeric): Expression<number | null> {
    return apply('div', [this, other]);
  }
  /** Of integers. It has this one's sign, and is null for a divisor of 0. */
  mod<Other extends Numeric>(this: OnlyNumbers<T>, other: Other): Expression<Sum<T, ValueOf<Other>> | null> {
    return apply('mod', [this, other]);
  }
  neg(this: OnlyNumbers<T>): Expression<T> {
    return apply('neg', [this]);
  }

  startsWith(this: OnlyStrings<T>, prefix: Operand<T>): Condition {
    return apply('startsWith', [this, prefix]);
  }
  endsWith(this: OnlyStrings<T>, suffix: Operand<T>): Condition {
    return apply('endsWith', [this, suffix]);
  }
  contains(this: OnlyStrings<T>, part: Operand<T>): Condition {
    return apply('contains', [this, part]);
  }
  hasWord(this: OnlyText<T>, word: Operand<T>): Condition {
    return apply('hasWord', [this, word]);
  }
  concat<Other extends Operand<T>>(this: OnlyStrings<T>, other: Other): Expression<T | NullIn<ValueOf<Other>>> {
    return apply('concat', [this, other]);
  }
  lower(this: OnlyText<T>): Expression<T> {
    return apply('lower', [this]);
  }
  upper(this: OnlyText<T>): Expression<T> {
    return apply('upper', [this]);
  }
  /** In code points. */
  length(this: OnlyText<T>): Expression<number | NullIn<T>> {
    return apply('length', [this]);
  }

  asc(): Ordering {
    return new Ordering(this.term, false);
  }
  desc(): Ordering {
    return new Ordering(this.term, true);
  }

  /** `r.weight > 15` would otherwise be false for every row, with no word said. */
  [Symbol.toPrimitive](): never {
    throw invalid("JavaScript's operators do not work on a domain: use its methods, such as gt and add, or use filter");
  }
}

export type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends bigint
      ? bigint
      : T extends boolean
        ? boolean
        : T;

/** A constant, for when an expression must begin with one. */
export function value<T extends Value>(constant: T): Expression<Widened<T>> {
  return new Expression(literal(constant));
}

/** `T` is the result's type for a group, which has at least one row. `IsCount` says that it is never null. */
export class Aggregation<out T, IsCount extends boolean = false> {
  /** Only for the compiler. */
  declare readonly result?: [T, IsCount];

  constructor(
    readonly op: AggregateName,
    readonly term?: Term,
  ) {}
}

/** Of the rows or, given an expression, of its values that are not null. */
export function count(...of: [] | [Expression<Value>]): Aggregation<number, true> {
  return new Aggregation('count', of.length === 0 ? undefined : termOf(of[0]));
}

export function countDistinct(of: Expression<Value>): Aggregation<number, true> {
  return new Aggregation('countDistinct', termOf(of));
}

export function sum<T extends Value>(of: Expression<T> & OnlyNumbers<T>): Aggregation<T> {
  return new Aggregation('sum', termOf(of));
}

export function avg<T extends Value>(of: Expression<T> & OnlyNumbers<T>): Aggregation<number | NullIn<T>> {
  return new Aggregation('avg', termOf(of));
}

export function min<T extends Value>(of: Expression<T>): Aggregation<T> {
  return new Aggregation('min', termOf(of));
}

export function max<T extends Value>(of: Expression<T>): Aggregation<T> {
  return new Aggregation('max', termOf(of));
}
