// `limit` and `offset`.

import { ValueType } from '../../../../assembly/abi.js';
import { show } from '../../../error.js';
import { invalid, type PlanOf } from '../../build/plan.js';
import type { Amount } from '../node.js';
import { type Cell, knownConstant } from '../scalar.js';
import { type Binder, type Bound, scopeOf, tested } from './bound.js';
import { bindTerm } from './terms.js';

type Slice = PlanOf<'limit' | 'offset'>;

export function isCount(count: unknown): count is number {
  return Number.isSafeInteger(count) && (count as number) >= 0;
}

/** As in SQL's `LIMIT 20 OFFSET 20`, which here takes twenty rows and then skips them. */
export function skipsItsLimit({ op, input, count }: Slice): boolean {
  if (op !== 'offset' || input.op !== 'limit' || count === 0 || input.count === 0) return false;
  return typeof count !== 'number' || typeof input.count !== 'number' || count >= input.count;
}

function amountOf({ lifted }: Binder, plan: Slice, input: Bound): Amount {
  const { op, count } = plan;
  if (isCount(count)) {
    const known = lifted<Cell>(plan);
    return known ? knownConstant(ValueType.Integer, known) : count;
  }
  const field = count?.op === 'parameter' ? bindTerm(count, scopeOf(input, lifted)) : undefined;
  if (field?.type.startsWith('int')) return field.scalar as Amount;
  throw invalid(`${op} needs a whole number from 0 up, or an integer parameter, not ${show(count)}`);
}

export function slice(binder: Binder, input: Bound, plan: Slice): Bound {
  const amount = amountOf(binder, plan, input);
  if (skipsItsLimit(plan))
    binder.warn(
      'OFFSET_AFTER_LIMIT',
      `${input.owner}: offset follows limit, so it skips the rows that the limit kept; for a page, write offset(…).limit(…)`,
    );
  if (input.disorderedBy)
    binder.warn(
      'LOST_ORDER',
      `${plan.op} takes rows in no order, since ${input.disorderedBy} does not keep that of orderBy; put orderBy after ${input.disorderedBy}`,
    );
  const bound = { ...tested(input), isSliced: true, disorderedBy: undefined };
  const { node, order } = bound;
  if (plan.op === 'offset')
    return { ...bound, node: { op: 'slice', input: node, order, skip: amount, give: Number.POSITIVE_INFINITY } };
  const followsOffset = node.op === 'slice' && node.give === Number.POSITIVE_INFINITY && node.order === order;
  return {
    ...bound,
    node: followsOffset ? { ...node, give: amount } : { op: 'slice', input: node, order, skip: 0, give: amount },
  };
}
