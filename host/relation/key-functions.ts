// The functions that give the keys of directories. The core cannot call them, so their keys go in before each write.

import { RuleFlag } from '../../assembly/abi.js';
import { bindTable } from '../algebra/logical/bind/plans.js';
import { encodeKey, type Key } from '../algebra/logical/function-keys.js';
import { readRule } from '../algebra/logical/stored-rule.js';
import type { Row } from '../codec/row-functions.js';
import type { TupleBuffer } from '../codec/tuple-buffer.js';
import { RelamError, show } from '../error.js';
import { isList } from '../kinds.js';
import { missingFunction } from '../session/catalog.js';
import type { Session } from '../session/session.js';
import type { Table } from '../session/table.js';

export type KeysOf = (row: Row) => Iterable<Key | null | undefined>;

/** A function, as one directory uses it. */
export interface FunctionUse {
  readonly name: string;
  /** Has the directory's name too, so that two directories that give their functions one name each keep their own. */
  readonly id: string;
}

export function useOf({ rid }: Table, directory: string, name: string): FunctionUse {
  return { name, id: JSON.stringify([rid, directory, name]) };
}

const NO_LISTS = new Uint8Array(0);

export class KeyFunctions {
  private readonly registered = new Map<string, KeysOf>();
  /** The function whose keys for stored rows the core is gathering. It has room for no others meanwhile. */
  private building: FunctionUse | undefined;

  constructor(private readonly session: Session) {}

  register(table: Table, { name, id }: FunctionUse, keysOf: KeysOf): void {
    this.session.require(this.session.am.REGISTER(name), table.subject);
    this.registered.set(id, keysOf);
  }

  /** Of the relation's function directories, in the core's order. */
  usesOf(table: Table): FunctionUse[] {
    const rules = table.rules.filter(({ flags }) => flags & RuleFlag.Function);
    return rules.map(({ name, program }) =>
      useOf(table, name, readRule(program, bindTable(table).node.columns).functionName as string),
    );
  }

  /** Adds the row's list for each function. */
  appendLists(lists: TupleBuffer, table: Table, uses: readonly FunctionUse[], row: Row): void {
    for (const { name, id } of uses) {
      const keysOf = this.registered.get(id);
      if (!keysOf) throw missingFunction(table, name);
      const keys = keysOf(row);
      if (!isList(keys))
        throw new RelamError(
          'InvalidValue',
          `${table.subject}: function ${show(name)} must give a list of keys, not ${show(keys)}`,
        );
      const start = lists.end;
      lists.reserve(4);
      lists.end += 4;
      for (const key of keys) {
        if (key === null || key === undefined) continue;
        const bytes = encodeKey(key);
        lists.reserve(4 + bytes.length);
        lists.view.setUint32(lists.end, bytes.length, true);
        lists.bytes.set(bytes, lists.end + 4);
        lists.end += 4 + bytes.length;
      }
      lists.view.setUint32(start, lists.end - start - 4, true);
    }
  }

  /** Drops what an earlier write may have left unused. */
  clear(): void {
    if (this.building)
      throw new RelamError(
        'InvalidRule',
        `function ${show(this.building.name)} cannot write to a relation that has a function directory while its own is built`,
      );
    this.session.require(this.session.am.SETKEYS(NO_LISTS));
  }

  /** `stageAll` gives the function's keys for every stored row. */
  build(use: FunctionUse, stageAll: () => void): void {
    this.clear();
    this.building = use;
    try {
      stageAll();
    } finally {
      this.building = undefined;
    }
  }

  stage(lists: TupleBuffer): void {
    if (lists.end > 0) this.session.require(this.session.am.SETKEYS(lists.bytes.subarray(0, lists.end)));
  }
}
