/// <reference lib="esnext.disposable" preserve="true" />
// The definitions that have been read, and the transactions that may undo them. No other program can change an open
// database, so a definition holds until this one changes it or rolls a change back.

import { errorNameOf } from '../am/status.js';
import { type ErrorName, RelamError, show } from '../error.js';
import { Numbering } from './numbering.js';
import { describeStored } from './row-names.js';
import type { Session } from './session.js';
import { listNames, Table } from './table.js';

/** An open transaction. Leaving a `using` block without a commit rolls it back. */
export interface Transaction extends Disposable {
  /** If this throws because a deferred reference is broken, the transaction is still open. */
  commit(): void;
  /** Also rolls back the transactions inside it. Does nothing if it has ended. */
  rollback(): void;
}

export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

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

function refuseAsync(): RelamError {
  const advice = 'it would commit before its work was done; use db.begin() around code that awaits';
  return new RelamError('InvalidArgument', `a transaction's callback must not be async: ${advice}`);
}

export class Catalog {
  /** Counts the times that the definitions were forgotten. */
  epoch = 0;
  private readonly tables = new Map<string, Table>();
  private readonly numberings = new Map<number, Numbering>();
  private readonly transactions: Transaction[] = [];
  /** Puts back what the host knows of each alteration that is not yet committed, oldest first. */
  private readonly undoings: (() => void)[] = [];

  constructor(readonly session: Session) {}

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
    this.atomically(() => {
      this.onRollback(() => this.forget());
      change();
      this.forget();
    });
  }

  /** For a change of the host's own that goes with an alteration that has just been made. */
  onRollback(undo: () => void): void {
    if (this.transactions.length > 0) this.undoings.push(undo);
  }

  forget(): void {
    for (const table of this.tables.values()) table.isCurrent = false;
    this.tables.clear();
    this.epoch++;
  }

  get depth(): number {
    return this.transactions.length;
  }

  /** After the database has been closed, which rolls everything back. */
  abandon(): void {
    this.transactions.length = 0;
    this.forget();
  }

  atomically<Result>(work: () => Result): Result {
    if (typeof work !== 'function')
      throw new RelamError('InvalidArgument', `a transaction needs a function to run, not ${show(work)}`);
    if (Object.prototype.toString.call(work).startsWith('[object Async')) throw refuseAsync();
    const transaction = this.begin();
    try {
      const result = work();
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') throw refuseAsync();
      transaction.commit();
      return result;
    } finally {
      transaction.rollback();
    }
  }

  begin(): Transaction {
    const { session, transactions } = this;
    session.require(session.core.TXBEGIN());
    const level = transactions.length;
    const earlier = this.undoings.length;
    const rollback = (): void => {
      while (transactions[level] === transaction) {
        const status = session.core.TXROLLBACK();
        while (this.undoings.length > earlier) this.undoings.pop()?.();
        this.leave();
        // The error that led here says more than "must reopen" would.
        if (errorNameOf(status) !== 'MustReopen') session.require(status);
      }
    };
    const commit = (): void => {
      if (transactions[level] !== transaction) throw new RelamError('NoTransaction', 'the transaction has ended');
      if (transactions.length > level + 1)
        throw new RelamError('InTransaction', 'a transaction inside this one is still open');
      const status = session.core.TXCOMMIT();
      if (status !== 0) throw this.violation(status) ?? session.failure(status);
      this.leave();
    };
    const transaction = { commit, rollback, [DISPOSE]: rollback } as unknown as Transaction;
    transactions.push(transaction);
    return transaction;
  }

  /** If the routine that has just failed broke a constraint, an error that names it and the row, stored or given. */
  violation(status: number, describeGiven?: (table: Table) => string | undefined): RelamError | undefined {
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
    const row = describeGiven?.(table) ?? describeStored(table, blamed.tid);
    return new RelamError(name, `${table.subject}: ${row} ${VIOLATIONS[name]} ${rule}`, status);
  }

  private leave(): void {
    this.transactions.pop();
    if (this.transactions.length === 0) this.undoings.length = 0;
  }
}
