// The functions that give the keys of directories. The core cannot call them, so their keys go in before each write.

import { RuleFlag } from '../../assembly/abi.js';
import { bindTable } from '../algebra/bind/plans.js';
import { encodeKey, type Key } from '../algebra/function-keys.js';
import { readRule } from '../algebra/run/rule-program.js';
import type { Row } from '../codec/row-functions.js';
import type { TupleBuffer } from '../codec/tuple-buffer.js';
import { RelamError, show } from '../error.js';
import { missingFunction } from '../session/catalog.js';
import type { Session } from '../session/session.js';
import type { Table } from '../session/table.js';

export type KeysOf = (row: Row) => Iterable<Key | null | undefined>;

const NO_LISTS = new Uint8Array(0);

export class KeyFunctions {
  private readonly registered = new Map<string, KeysOf>();

  constructor(private readonly session: Session) {}

  register(table: Table, name: string, keysOf: KeysOf): void {
    this.session.require(this.session.am.REGISTER(name), table.subject);
    this.registered.set(`${table.rid} ${name}`, keysOf);
  }

  /** Of the relation's function directories, in the core's order. */
  namesFor(table: Table): string[] {
    const rules = table.rules.filter(({ flags }) => flags & RuleFlag.Function);
    return rules.map(({ program }) => readRule(program, bindTable(table).node.columns).functionName as string);
  }

  /** Adds the row's list for each function. */
  appendLists(lists: TupleBuffer, table: Table, names: readonly string[], row: Row): void {
    for (const name of names) {
      const keysOf = this.registered.get(`${table.rid} ${name}`);
      if (!keysOf) throw missingFunction(table, name);
      const keys = keysOf(row);
      if (typeof keys !== 'object' || !keys?.[Symbol.iterator])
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
    this.session.require(this.session.am.SETKEYS(NO_LISTS));
  }

  stage(lists: TupleBuffer): void {
    if (lists.end > 0) this.session.require(this.session.am.SETKEYS(lists.bytes.subarray(0, lists.end)));
  }
}
