// What an update or a delete reads: the rows that meet its condition, as they are to become, with their TIDs.

import { RelamError, show } from '../../../error.js';
import type { Plan, PlanOf } from '../../build/plan.js';
import { inputsOf, type Node, type ScanNode } from '../node.js';
import { type Binder, type Bound, scopeOf } from './bound.js';
import { bindTerm } from './terms.js';
import { commonType, fieldNamed, widen } from './types.js';

/** No plan from outside can have this operator. */
export const ASSIGN: unique symbol = Symbol('assign');

export interface Assignment {
  readonly op: typeof ASSIGN;
  /** A restriction of a stored relation. */
  readonly input: Plan;
  /** Left out for a delete. */
  readonly domains?: PlanOf<'extend'>['domains'];
}

function scanUnder(node: Node): ScanNode {
  return node.op === 'scan' ? node : scanUnder(inputsOf(node)[0]);
}

export function assign(binder: Binder, { input, domains }: Assignment): Bound {
  const bound = binder.bind(input);
  const { table, columns } = scanUnder(bound.node);
  const fields = new Map(domains && bound.fields);
  for (const { name, term } of domains ?? []) {
    const old = fieldNamed(bound.fields, name, bound.owner);
    if (table.slot(name).key !== 0)
      throw new RelamError(
        'KeyChanged',
        `${bound.owner}: key domain ${show(name)} cannot be updated; delete the row and insert another`,
      );
    const field = bindTerm(term, scopeOf(bound, binder.lifted));
    const { type } = commonType(`an update of ${bound.owner}`, old, field);
    // A value comes out as the stored domain's kind of number where that loses nothing, and is checked going back in.
    const result = type === 'int64' && old.type !== 'int64' ? 'integer' : type;
    fields.set(name, { scalar: widen(field, type), type: result, nullable: true });
  }
  return { ...bound, fields, target: columns[0] };
}
