// The order in which a range gives its rows.

import { Bound, DomainType, Operation } from '../../../assembly/abi.js';
import { holds } from '../logical/known.js';
import { type Column, isComparison, isSame, type OrderKey, type Scalar } from '../logical/scalar.js';
import { isPadded, type Range } from './ranges.js';

export interface Direction {
  /** How many leading keys of the order it gives. */
  readonly ordered: number;
  readonly isDescending: boolean;
}

/** The way to read the range that gives most of the order. `isFixed` tells what else is the same in all its rows. */
export function directionFor(
  range: Range,
  order: readonly OrderKey[],
  isFixed: (scalar: Scalar) => boolean,
): Direction {
  const { index, equals, list } = range;
  const isKeyed = index.form === 'ordered' || index.form === 'whole';
  const listed = list && isKeyed ? index.parts[equals.indexOf(list.value)] : undefined;
  const settled = isKeyed ? index.parts.slice(0, equals.length).filter((part) => part !== listed) : [];
  const coming = [...(listed ? [listed] : []), ...(index.form === 'ordered' ? index.parts.slice(equals.length) : [])];
  let [ordered, isDescending]: [number, boolean | undefined] = [0, undefined];
  for (const { scalar, descending } of order) {
    if (!isFixed(scalar) && !settled.some((part) => isSame(part, scalar))) {
      const part = coming.shift();
      if (!part || !isSame(part, scalar) || isPadded(index, part) || descending !== (isDescending ?? descending)) break;
      isDescending = descending;
      settled.push(part);
    }
    ordered++;
  }
  return { ordered, isDescending: isDescending ?? false };
}

/** A primary key takes a value that its domain cannot hold as the nearest that it can, and so would give rows early. */
function isHeldExactly({ index, equals }: Range): boolean {
  return (
    index.name !== '' ||
    equals.every((value, at) => {
      const { length = 8, type = DomainType.Integer } = (index.parts[at] as Column).source?.slot ?? {};
      if (length === 8 || type === DomainType.Boolean) return type !== DomainType.Chars;
      const limit = 2 ** (8 * length - 1);
      return (
        type === DomainType.Integer &&
        value.op === Operation.Constant &&
        holds(`below${limit}`, [value.known], (cell) => Math.abs(Number(cell)) < limit)
      );
    })
  );
}

/**
 * The same ranges in an order in which each goes on where the one before ends, as those of `a = x and b > y or a > x`
 * do, if there is one. The last then tells the order of them all.
 */
export function inSequence(ranges: readonly Range[], isDescending: boolean): Range[] | undefined {
  const sorted = ranges.toSorted((a, b) => b.equals.length - a.equals.length);
  const sequence = [sorted[0]];
  for (const range of sorted.slice(1)) {
    const last = sequence[sequence.length - 1];
    if (range.index !== last.index || last.nullMask !== 0 || !isHeldExactly(last)) return undefined;
    if (!range.equals.every((value, at) => isSame(value, last.equals[at]))) return undefined;
    const near = isDescending ? range.upper : range.lower;
    if (range.equals.length === last.equals.length) {
      if (range.lower || range.upper || last.lower || last.upper) return undefined;
    } else if (
      near?.bound === Bound.Exclusive &&
      isComparison(near.condition) &&
      isSame(near.value, last.equals[range.equals.length])
    ) {
      sequence.push(range);
    } else {
      return undefined;
    }
  }
  return sequence;
}
