/// <reference lib="esnext.disposable" preserve="true" />
// The open transactions. Invariants:
// - `depth` is the core's. It changes straight after the core's does, with no call between that could fail.
// - A rollback is owed before it is tried. If trying fails, as it does when the stack is full, every handle makes it
//   good with `settle` before it does anything else. So no later write falls into a transaction that nobody will end.

import type { Status } from '../am/types.js';
import { RelamError, show } from '../error.js';
import { classOf, isThenable } from '../kinds.js';
import type { Session } from './session.js';

/** An open transaction. Leaving a `using` block without a commit rolls it back. */
export interface Transaction extends Disposable {
  /** If this throws because a deferred reference is broken, the transaction is still open. */
  commit(): void;
  /** Also rolls back the transactions inside it. Does nothing if it has ended. */
  rollback(): void;
}

export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');

function refuseAsync(): RelamError {
  const advice = 'it would commit before its work was done; use db.begin() around code that awaits';
  return new RelamError('InvalidArgument', `a transaction's callback must not be async: ${advice}`);
}

export class Transactions {
  depth = 0;
  /** How many have ended in a rollback. */
  rollbackCount = 0;
  /** For each level, the number of the transaction that is open there, and how many undoings came before it. */
  private readonly numbers: number[] = [];
  private readonly marks: number[] = [];
  private lastNumber = 0;
  /** The depth that a rollback has yet to reach, or -1. */
  private owed = -1;
  /** Puts back what the host knows of each alteration that is not yet committed, oldest first. */
  private readonly undoings: (() => void)[] = [];

  /** `failure` explains a commit that the core refuses. */
  constructor(
    private readonly session: Session,
    private readonly failure: (status: Status) => RelamError,
  ) {}

  /** Commits when `work` returns, and rolls back if it throws. */
  run<Result>(work: () => Result): Result {
    const level = this.depth;
    const number = ++this.lastNumber;
    try {
      this.enter(number);
      const result = work();
      if (isThenable(result)) throw refuseAsync();
      this.commit(level, number);
      return result;
    } finally {
      if (level < this.depth && this.numbers[level] === number) this.owed = level;
      this.settle();
    }
  }

  /** The same for a function of the caller's. */
  runGiven<Result>(work: () => Result): Result {
    if (typeof work !== 'function')
      throw new RelamError('InvalidArgument', `a transaction needs a function to run, not ${show(work)}`);
    if (classOf(work).startsWith('Async')) throw refuseAsync();
    if (classOf(work) === 'GeneratorFunction')
      throw new RelamError(
        'InvalidArgument',
        "a transaction's callback must not be a generator: it would run after the commit",
      );
    return this.run(work);
  }

  begin(): Transaction {
    const level = this.depth;
    const number = ++this.lastNumber;
    const rollback = (): void => {
      if (level < this.depth && this.numbers[level] === number && (this.owed < 0 || level < this.owed))
        this.owed = level;
      this.settle();
    };
    const transaction = { commit: () => this.commit(level, number), rollback, [DISPOSE]: rollback };
    this.enter(number);
    return transaction as unknown as Transaction;
  }

  /** For a change of the host's own that goes with an alteration that has just been made. */
  onRollback(undo: () => void): void {
    if (this.depth > 0) this.undoings.push(undo);
  }

  settle(): void {
    if (this.owed >= 0) this.unwind();
  }

  /** After the database has been closed, which rolls everything back. */
  abandon(): void {
    this.depth = 0;
    this.owed = -1;
  }

  private enter(number: number): void {
    this.numbers[this.depth] = number;
    this.marks[this.depth] = this.undoings.length;
    const status = this.session.core.TXBEGIN();
    if (status === 0) this.depth++;
    else throw this.session.failure(status);
  }

  private commit(level: number, number: number): void {
    this.settle();
    if (level >= this.depth || this.numbers[level] !== number)
      throw new RelamError('NoTransaction', 'the transaction has ended');
    if (this.depth > level + 1) throw new RelamError('InTransaction', 'a transaction inside this one is still open');
    const status = this.session.core.TXCOMMIT();
    if (status !== 0) throw this.failure(status);
    if (--this.depth === 0) this.undoings.length = 0;
  }

  /** Each part can be taken up again wherever it was cut short. */
  private unwind(): void {
    const { session, undoings, owed } = this;
    // The core refuses a rollback only when it has no transaction.
    for (; this.depth > owed; this.depth--) session.core.TXROLLBACK();
    for (; undoings.length > this.marks[owed]; undoings.length--) undoings[undoings.length - 1]();
    this.rollbackCount++;
    session.writeCount++;
    this.owed = -1;
  }
}
