// What `summarize` can ask of a group.

import type { Value } from '../../codec/values.js';
import { Aggregation, type Expression, type NullIn, type Receivers, termOf } from './expression.js';

/** Of the rows or, given an expression, of its values that are not null. */
export function count(...of: [] | [Expression<Value>]): Aggregation<number, true> {
  return new Aggregation('count', of.length === 0 ? undefined : termOf(of[0]));
}

export function countDistinct(of: Expression<Value>): Aggregation<number, true> {
  return new Aggregation('countDistinct', termOf(of));
}

export function sum<T extends Value>(of: Expression<T> & Receivers<T>['number']): Aggregation<T> {
  return new Aggregation('sum', termOf(of));
}

export function avg<T extends Value>(of: Expression<T> & Receivers<T>['number']): Aggregation<number | NullIn<T>> {
  return new Aggregation('avg', termOf(of));
}

export function min<T extends Value>(of: Expression<T>): Aggregation<T> {
  return new Aggregation('min', termOf(of));
}

export function max<T extends Value>(of: Expression<T>): Aggregation<T> {
  return new Aggregation('max', termOf(of));
}
