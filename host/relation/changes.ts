// Updates and deletes by condition.

import { build, CONDITION, VALUES } from '../algebra/build/callbacks.js';
import type { Heading } from '../algebra/build/heading.js';
import type { Plan } from '../algebra/build/plan.js';
import type { Instance } from '../algebra/instance.js';
import { ASSIGN, type Assignment } from '../algebra/logical/bind/assignment.js';
import type { Cursor } from '../algebra/run/cursor.js';
import type { Row } from '../codec/row-functions.js';
import type { TupleBuffer } from '../codec/tuple-buffer.js';
import type { Catalog } from '../session/catalog.js';
import type { Handle } from './handle.js';

type Change = (tid: number, row: Row) => void;

/** The rows that meet a condition, with what an update makes of them. `second` is a callback's second argument. */
export function assignment(
  handle: Handle,
  use: 'update' | 'delete',
  condition: unknown,
  changes?: unknown,
  second?: Heading,
): Instance {
  const { instance } = handle;
  const { heading } = instance.shape;
  const caller = { warn: handle.shared.catalog.session.warn, isWrite: true };
  const where = build(use, CONDITION, condition, caller, heading, second);
  const found = instance.followedBy({ op: 'restrict', input: instance.plan as Plan, where });
  const input = found.plan as Plan;
  if (use === 'delete') return found.followedBy({ op: ASSIGN, input });
  const domains =
    typeof changes === 'function'
      ? build(use, VALUES, changes, caller, heading, second)
      : VALUES.takeApart(use, changes);
  return found.followedBy({ op: ASSIGN, input, domains });
}

function changeEach(cursor: Cursor, { transactions }: Catalog, change: Change): number {
  const [rows, tids] = cursor.program.format.groups;
  const count = cursor.fetch();
  if (count <= 1 && !cursor.hasMore) {
    // One call of the core is all or nothing by itself.
    const batch = cursor.session.window();
    if (count === 1) change(tids.read(batch, 0).tid as number, rows.read(batch, 0));
    return count;
  }
  let total = 0;
  const visitor = (batch: TupleBuffer, tuple: number): void => {
    change(tids.read(batch, tuple).tid as number, rows.read(batch, tuple));
    total++;
  };
  const first = cursor.copy();
  transactions.run(() => {
    cursor.visitCopy(first, count, visitor);
    while (cursor.hasMore) cursor.visit(visitor);
  });
  return total;
}

/** Changes all the rows or none, and returns their count. */
export function applyAssignment(handle: Handle, instance: Instance, given?: object): number {
  const { store, shared } = handle;
  const isDelete = (instance.plan as Assignment).domains === undefined;
  const change: Change = isDelete ? (tid) => store.deleteAt(tid) : (tid, row) => store.replaceAt(tid, row);
  return instance.run('all', given, (cursor) => changeEach(cursor, shared.catalog, change));
}
