// The ways into a stored relation by key: its primary key and its directories, over the columns of one use of it.

import { RuleFlag, RuleKind, Structure } from '../../../assembly/abi.js';
import type { Table } from '../../session/table.js';
import { conjunctsOf } from './conditions.js';
import type { Column, Scalar } from './scalar.js';
import { readRule } from './stored-rule.js';

export interface Index {
  /** Empty for the primary key. */
  readonly name: string;
  /** 'whole' serves only equality on every part. */
  readonly form: 'ordered' | 'whole' | 'words' | 'function';
  readonly parts: readonly Scalar[];
  readonly isUnique: boolean;
  readonly isCounted: boolean;
  readonly sums: readonly Scalar[];
  /** What is true of exactly the rows that it has. */
  readonly where: readonly Scalar[];
}

function formOf(flags: number): Index['form'] {
  if (flags & RuleFlag.Function) return 'function';
  if (flags & RuleFlag.Words) return 'words';
  return flags & RuleFlag.Hashed ? 'whole' : 'ordered';
}

/** `columns` are by DID. */
export function indexesOf(table: Table, columns: readonly Column[]): Index[] {
  const indexes: Index[] = [
    {
      name: '',
      form: table.structure === Structure.Indexed ? 'ordered' : 'whole',
      parts: table.key.map(({ did }) => columns[did]),
      isUnique: true,
      isCounted: false,
      sums: [],
      where: [],
    },
  ];
  for (const { name, kind, flags, program } of table.rules) {
    if (kind === RuleKind.Check) continue;
    const { keys, sums, condition } = readRule(program, columns);
    indexes.push({
      name,
      form: formOf(flags),
      parts: keys,
      isUnique: (flags & RuleFlag.Unique) !== 0,
      isCounted: (flags & RuleFlag.Counted) !== 0,
      sums,
      where: condition ? conjunctsOf(condition) : [],
    });
  }
  return indexes;
}
