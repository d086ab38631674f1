// What all joins share. For each batch of the left input, a matcher proposes pairs; the condition sifts them; and the
// kind of join decides what comes out: the pairs, and then perhaps the left rows that had none, or those that had some.

import { JoinKind } from '../../abi';
import { Expression } from '../../expression/expression';
import { parseCondition } from '../../expression/parse';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { BATCH_ROWS, Columns, makeRowList } from '../../vector/vector';
import { Source } from './operator';

@unmanaged
export class Join extends Source {
  kind: JoinKind;
  /** Where the left input's batch is. */
  left: Columns;
  leftCount: u32;
  /** For each row of it, whether it is known to have a match. */
  matched: usize;
  /** The pairs that were proposed: each one's left row, and the right rows. */
  pairRows: usize;
  right: Columns;
  /** Whether left rows that have no match yet will get another chance, in a later pass. */
  hasLaterPass: bool;
  /** Gets the next left batch and sets `left`, `leftCount` and `matched`. Returns false at the end. */
  nextLeft: (self: Join) => bool;
  /** Proposes more pairs for the batch, and returns their count, or 0 if there are no more. */
  propose: (self: Join) => u32;
  private condition: Expression | null;
  private pairLeft: Columns;
  private pair: Columns;
  private rows: usize;

  /** The output is the left columns and, unless this is a semi- or anti-join, the right ones. */
  parseOutput(left: Columns, right: Columns): void {
    this.produce = (self: Source): u32 => changetype<Join>(self).advance();
    this.kind = Program.below(JoinKind.Anti + 1);
    this.left = left;
    this.matched = Program.space.take(BATCH_ROWS);
    this.pairRows = makeRowList();
    this.rows = makeRowList();
    this.pairLeft = left.duplicate();
    this.right = right.duplicate(this.kind === JoinKind.Left);
    this.pair = this.pairLeft.followedBy(this.right);
    if (Fault.raised) return;
    this.condition = parseCondition(this.pair);
    this.columns = this.givesPairs ? this.pair : this.pairLeft;
  }

  @inline get givesPairs(): bool {
    return this.kind <= JoinKind.Left;
  }

  /** Whether one pair is all that a left row needs. */
  @inline get wantsOnePair(): bool {
    return !this.givesPairs && !this.condition;
  }

  @inline isSettled(row: u32): bool {
    return !this.givesPairs && load<bool>(this.matched + row);
  }

  private advance(): u32 {
    while (!Fault.raised && (this.leftCount > 0 || this.nextLeft(this))) {
      const proposed = this.propose(this);
      const count = proposed > 0 ? this.sift(proposed) : this.finishBatch();
      if (count > 0) return count;
    }
    return 0;
  }

  private sift(count: u32): u32 {
    const condition = this.condition;
    if (!this.wantsOnePair) this.pairLeft.gather(this.left, this.pairRows, count);
    if (condition) {
      if (!condition.evaluate(count)) return 0;
      count = condition.result.selectTrue(count, this.rows);
      if (this.givesPairs) this.pair.gather(this.pair, this.rows, count);
    }
    for (let index: u32 = 0; this.kind !== JoinKind.Inner && index < count; index++) {
      const pair = condition ? load<u32>(this.rows + (index << 2)) : index;
      store<bool>(this.matched + load<u32>(this.pairRows + (pair << 2)), true);
    }
    return this.givesPairs ? count : 0;
  }

  private finishBatch(): u32 {
    const leftCount = this.leftCount;
    this.leftCount = 0;
    if (this.kind === JoinKind.Inner || this.hasLaterPass) return 0;
    let count: u32 = 0;
    for (let row: u32 = 0; row < leftCount; row++) {
      if (load<bool>(this.matched + row) === (this.kind === JoinKind.Semi)) store<u32>(this.rows + (count++ << 2), row);
    }
    this.pairLeft.gather(this.left, this.rows, count);
    for (let index: u32 = 0; this.kind === JoinKind.Left && index < this.right.count; index++) {
      for (let row: u32 = 0; row < count; row++) this.right.at(index).set(row, 0, true);
    }
    return count;
  }
}
