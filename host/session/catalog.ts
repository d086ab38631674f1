// The definitions that have been read. No other program can change an open database, so a definition holds
// until this one changes it or rolls a change back.

import { errorNameOf } from '../am/status.js';
import { type ErrorName, RelamError, show } from '../error.js';
import { Numbering } from './numbering.js';
import { describeOffender, storedRow } from './row-names.js';
import type { Session } from './session.js';
import { listNames, type StoredRule, Table } from './table.js';
import { Transactions } from './transactions.js';

const VIOLATIONS: Partial<Record<ErrorName, string>> = {
  CheckViolation: 'fails the check',
  UniqueViolation: 'has the same values as another, against the unique constraint',
  ReferenceViolation: 'would refer to a row that does not exist, against the reference',
  KeyTooLong: 'has a key that is too long for the directory',
};

export function missingFunction(table: Table, name: string, status?: number): RelamError {
  const problem = `cannot be changed until its directory's function ${show(name)} is registered by a call of index()`;
  return new RelamError('FunctionMissing', `${table.subject} ${problem}`, status);
}

export class Catalog {
  /** Counts the times that the definitions were forgotten. */
  epoch = 0;
  private readonly tables = new Map<string, Table>();
  private readonly numberings = new Map<number, Numbering>();
  readonly transactions: Transactions;

  constructor(readonly session: Session) {
    this.transactions = new Transactions(session, (status) => this.violation(status) ?? session.failure(status));
  }

  names(): string[] {
    const list: { name: string; rid: number }[] = [];
    this.session.require(this.session.am.RTRV_REL(list));
    return list.map(({ name }) => name);
  }

  find(name: string): Table | undefined {
    const known = this.tables.get(name);
    if (known) return known;
    const { session } = this;
    const status = session.am.FINDRID(name, session.out);
    if (errorNameOf(status) === 'NotFound') return undefined;
    session.require(status, `relation ${show(name)}`);
    const table = new Table(session, session.out[0]);
    this.tables.set(name, table);
    return table;
  }

  table(name: string): Table {
    const table = this.find(name);
    if (table) return table;
    throw new RelamError('InvalidRid', `the database has no relation ${show(name)}; ${listNames(this.names())}`);
  }

  tableWithRid(rid: number): Table {
    const info = { name: '' };
    this.session.require(this.session.am.RTRV_REL_INFO(rid, info));
    return this.table(info.name);
  }

  numberingOf({ rid }: Table): Numbering {
    const numbering = this.numberings.get(rid) ?? new Numbering();
    this.numberings.set(rid, numbering);
    return numbering;
  }

  /** Runs routines that change definitions, all or none. */
  alter(change: () => void): void {
    this.transactions.run(() => {
      this.transactions.onRollback(() => this.forget());
      change();
      this.forget();
    });
  }

  forget(): void {
    for (const table of this.tables.values()) table.isCurrent = false;
    this.tables.clear();
    this.epoch++;
  }

  /** If the routine that has just failed broke a constraint, an error that names it and the row, stored or given. `added` is a rule that the routine was to add. */
  violation(status: number, given?: (table: Table) => object | undefined, added?: StoredRule): RelamError | undefined {
    const { blamed } = this.session.am.lastFailure();
    const name = errorNameOf(status);
    // Naming the row calls routines, after which the failure's details are gone.
    if (!blamed || !name || !(name in VIOLATIONS || name === 'FunctionMissing' || name === 'InUse')) return undefined;
    const table = this.tableWithRid(blamed.rid);
    const rule = show(blamed.name);
    if (name === 'FunctionMissing') return missingFunction(table, blamed.name, status);
    if (name === 'InUse')
      return new RelamError(
        name,
        `rule ${rule} of ${table.subject} needs what would be dropped; call dropRule first`,
        status,
      );
    const { program } = table.rules.find((each) => each.name === blamed.name) ?? added ?? {};
    const row = describeOffender(table, program, given?.(table) ?? storedRow(table, blamed.tid));
    return new RelamError(name, `${table.subject}: ${row} ${VIOLATIONS[name]} ${rule}`, status);
  }
}
