// What a reference promises a join.

import { RuleFlag, RuleKind, ValueType } from '../../../assembly/abi.js';
import type { ScanNode } from './node.js';
import type { Column } from './scalar.js';
import { readRule } from './stored-rule.js';

/**
 * The columns that refer to `parent`, in the order of its key, if each column of that key is equated with one. Every
 * row in which they are not null then has exactly one match in the whole relation. A deferred reference promises nothing.
 */
export function referenceTo(
  parent: ScanNode,
  equalTo: (key: Column) => readonly Column[],
): { readonly name: string; readonly columns: readonly Column[] } | undefined {
  const keys = parent.table.key.map(({ did }) => parent.columns[did]);
  const isExact = ({ type, source }: Column): boolean =>
    type !== ValueType.Real && source?.slot.domain.type !== 'chars';
  for (const { source } of keys.every(isExact) ? equalTo(keys[0]) : []) {
    if (!source || source.use.columns === parent.columns) continue;
    for (const { name, kind, flags, target, program } of source.table.rules) {
      if (kind !== RuleKind.Reference || target !== parent.table.rid || flags & RuleFlag.Deferred) continue;
      const columns = readRule(program, source.use.columns).keys as Column[];
      if (columns.every((each, at) => isExact(each) && equalTo(keys[at]).includes(each))) return { name, columns };
    }
  }
  return undefined;
}
