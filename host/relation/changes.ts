// Updates and deletes by predicate. Each finds all its rows before it changes one, so it never sees its own writes.

import type { PlanOf } from '../algebra/build/plan.js';
import { Compiled } from '../algebra/compiled.js';
import { type Bound, scopeOf } from '../algebra/logical/bind/bound.js';
import { bindTerm, commonType, fieldNamed, widen } from '../algebra/logical/bind/terms.js';
import type { Fields, ScanNode } from '../algebra/logical/node.js';
import { run } from '../algebra/run/start.js';
import type { Runnable } from '../algebra/runnable.js';
import type { Row } from '../codec/row-functions.js';
import { RelamError, show } from '../error.js';
import type { RowStore } from './row-store.js';

/** Calls `change` for each row of a restriction of a stored relation, read as `fields`, and returns their count. */
function changeEach(found: Runnable, fields: Fields, change: (tid: number, row: Row) => void): number {
  const { bound, context, options } = found;
  const [tid] = (bound.node as ScanNode).columns;
  const extra: Fields = new Map([['tid', { scalar: tid, type: 'integer', nullable: false }]]);
  const { program } = new Compiled(context, { ...bound, fields }, options, { extra, readsFirst: true });
  const [rows, tids] = program.format.groups;
  let count = 0;
  context.catalog.atomically(() =>
    run(context.catalog.session, program, undefined, (cursor) =>
      cursor.visit((batch, tuple) => {
        change(tids.read(batch, tuple).tid as number, rows.read(batch, tuple));
        count++;
      }),
    ),
  );
  return count;
}

export function deleteRows(store: RowStore, found: Runnable): number {
  return changeEach(found, new Map(), (tid) => store.deleteAt(tid));
}

function changedFields(store: RowStore, bound: Bound, changes: PlanOf<'extend'>['domains']): Fields {
  const fields = new Map(bound.fields);
  for (const { name, term } of changes) {
    const old = fieldNamed(bound.fields, name, bound.owner);
    if (store.table.slot(name).key !== 0)
      throw new RelamError(
        'KeyChanged',
        `${bound.owner}: key domain ${show(name)} cannot be updated; delete the row and insert another`,
      );
    const field = bindTerm(term, scopeOf(bound));
    const { type } = commonType(`an update of ${bound.owner}`, old, field);
    // A value comes out as the stored domain's kind of number where that loses nothing, and is checked going back in.
    const result = type === 'int64' && old.type !== 'int64' ? 'integer' : type;
    fields.set(name, { scalar: widen(field, type), type: result, nullable: true });
  }
  return fields;
}

export function updateRows(store: RowStore, found: Runnable, changes: PlanOf<'extend'>['domains']): number {
  return changeEach(found, changedFields(store, found.bound, changes), (tid, row) => store.replaceAt(tid, row));
}
