// The caller's transactions, and the rule that a call which fails has had no effect.
//
// Outside a transaction, a call is one. Inside, a call that might fail after it has changed a byte first calls
// `guard`, which costs a copy of each page that it goes on to change. The common insert, replace and delete avoid
// that: they fetch and announce all their pages first, and what follows cannot fail.

import { ErrorCode, Limit } from '../abi';
import { Fault, fail } from '../os/fault';
import { commitChanges } from './commit';
import { Health } from './health';
import { Pager } from './pager';
import { Pool } from './pool';
import { Room } from './room';
import { dropPagesFrom, Savepoints } from './savepoints';
import { Store, spillIndex } from './store';

let isGuarded: bool = false;

function hasChanges(): bool {
  return Pool.dirtyCount > 0 || spillIndex.capacity > 0 || Store.wroteFreshPages;
}

function commitAll(): bool {
  if (!hasChanges()) return true;
  Health.isChanging = true;
  return commitChanges(Transaction.isDurable);
}

function rollbackAll(): void {
  if (hasChanges()) Health.isChanging = true;
  while (Savepoints.depth > 0) Savepoints.release();
  while (Pool.dirtyCount > 0) Pool.discard(Pool.dirtyPage(Pool.dirtyCount - 1));
  for (let position: u32 = 0; position < spillIndex.capacity; position++) {
    if (spillIndex.valueAt(position) !== 0) Pool.discardIfCached(spillIndex.keyAt(position));
  }
  dropPagesFrom(Store.committedPageCount);
  const tookRoom = Store.hasWritten;
  Store.endTransaction();
  if (tookRoom) Room.restore();
  Pager.changeCount++;
}

function rollbackSavepoint(): void {
  Savepoints.rollback();
  if (Store.wroteFreshPages) Room.restore();
  Pager.changeCount++;
}

export class Transaction {
  static depth: u32 = 0;
  static isDurable: bool = true;

  static begin(): bool {
    if (Transaction.depth === <u32>Limit.Nesting)
      return fail(ErrorCode.NestingTooDeep, 'transactions nest at most # deep', Limit.Nesting);
    if (Transaction.depth > 0 && !Savepoints.push()) return false;
    Transaction.depth++;
    return true;
  }

  static commit(): bool {
    if (!Transaction.isOpen()) return false;
    if (Transaction.depth > 1) Savepoints.release();
    else if (!commitAll()) return false;
    Transaction.depth--;
    return true;
  }

  static rollback(): bool {
    if (!Transaction.isOpen()) return false;
    Transaction.depth--;
    if (Health.wasCutShort) return true;
    if (Transaction.depth > 0) rollbackSavepoint();
    else rollbackAll();
    return true;
  }

  static abandon(): void {
    Transaction.depth = 0;
    if (Health.wasCutShort) Store.endTransaction();
    else rollbackAll();
  }

  /** After a routine that began at `depth` and never returned. It has had no effect, or the database must be reopened. */
  static recover(depth: u32): void {
    Transaction.depth = depth;
    isGuarded = false;
    Health.wasCutShort = Health.wasCutShort || Health.isChanging;
    Health.mustReopen = Health.mustReopen || Health.wasCutShort;
    if (Health.wasCutShort) Savepoints.forget();
    else Savepoints.returnTo(max<u32>(depth, 1) - 1);
  }

  static guard(): bool {
    if (Transaction.depth > 0 && !isGuarded) isGuarded = Savepoints.push();
    return Transaction.depth === 0 || isGuarded;
  }

  /** Ends a call that may have changed pages. Returns whether its changes stand. */
  @inline static finishCall(): bool {
    return (Transaction.depth > 0 && !isGuarded) || Health.wasCutShort ? !Fault.raised : Transaction.settleCall();
  }

  private static settleCall(): bool {
    if (isGuarded) {
      isGuarded = false;
      if (Fault.raised) rollbackSavepoint();
      else Savepoints.release();
    } else if (Fault.raised || !commitAll()) {
      rollbackAll();
    }
    return !Fault.raised;
  }

  private static isOpen(): bool {
    return Transaction.depth > 0 || fail(ErrorCode.NoTransaction, 'no transaction is open');
  }
}
