// What all joins share. For each batch of the left input, a matcher proposes pairs; the condition sifts them; and the
// kind of join decides what comes out: the pairs, and then perhaps the left rows that had none, or those that had some.

import { JoinKind } from '../../abi';
import { Expression } from '../../expression/expression';
import { parseCondition } from '../../expression/parse';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { BATCH_ROWS, Columns, makeRowList } from '../../vector/vector';
import { Source } from './operator';

const NO_PAIR: u32 = u32.MAX_VALUE;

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
  /** For a left join: the rows of the batch that `addUnmatched` has dealt with. */
  private closedCount: u32;

  /**
   * The output is the left columns and, unless this is a semi- or anti-join, the right ones. With `ownsRight`, those
   * very vectors are `right`, except in a left join, whose vectors must be nullable.
   */
  parseOutput(left: Columns, right: Columns, ownsRight: bool = false): void {
    this.produce = (self: Source): u32 => changetype<Join>(self).advance();
    this.kind = Program.below(JoinKind.Anti + 1);
    this.left = left;
    this.matched = Program.space.take(BATCH_ROWS);
    this.pairRows = makeRowList();
    this.rows = makeRowList();
    this.pairLeft = left.duplicate();
    this.right = ownsRight && this.kind !== JoinKind.Left ? right : right.duplicate(this.kind === JoinKind.Left);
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

  /** Returns the count of pairs to give. `pairRows` is left with those that pass. */
  protected sift(count: u32): u32 {
    const condition = this.condition;
    const pairRows = this.pairRows;
    if (!this.wantsOnePair) this.pairLeft.gather(this.left, pairRows, count);
    if (condition) {
      if (!condition.evaluate(count)) return 0;
      count = condition.result.selectTrue(count, this.rows);
      if (this.givesPairs) this.pair.gather(this.pair, this.rows, count);
      for (let index: u32 = 0; this.kind !== JoinKind.Inner && index < count; index++)
        store<u32>(pairRows + (index << 2), load<u32>(pairRows + (load<u32>(this.rows + (index << 2)) << 2)));
    }
    for (let index: u32 = 0; this.kind !== JoinKind.Inner && index < count; index++)
      store<bool>(this.matched + load<u32>(pairRows + (index << 2)), true);
    return this.givesPairs ? count : 0;
  }

  protected finishBatch(): u32 {
    const leftCount = this.leftCount;
    this.leftCount = 0;
    if (this.kind === JoinKind.Inner || this.hasLaterPass) return 0;
    let count: u32 = 0;
    if (this.kind === JoinKind.Left) {
      count = this.addUnmatched(0, leftCount);
      this.closedCount = 0;
      return count;
    }
    for (let row: u32 = 0; row < leftCount; row++) {
      store<u32>(this.rows + (count << 2), row);
      count += <u32>(load<bool>(this.matched + row) === (this.kind === JoinKind.Semi));
    }
    this.pairLeft.gather(this.left, this.rows, count);
    return count;
  }

  /**
   * Puts the left rows before `end` that have no match, and were not given before, in their places among the sifted
   * pairs. Returns the new count, which must fit a batch.
   */
  protected addUnmatched(pairCount: u32, end: u32): u32 {
    const pairRows = this.pairRows;
    const sources = this.rows;
    let count = pairCount;
    for (let row = this.closedCount; row < end; row++) count += <u32>!load<bool>(this.matched + row);
    this.closedCount = end;
    if (count === pairCount) return count;
    // From the back, until the pairs that are left are in their places already.
    let place = count;
    for (let row = end - 1; place > pairCount; ) {
      const isPair = pairCount > 0 && load<u32>(pairRows + ((pairCount - 1) << 2)) >= row;
      if (isPair || !load<bool>(this.matched + row)) {
        store<u32>(sources + (--place << 2), isPair ? --pairCount : NO_PAIR);
        store<u32>(pairRows + (place << 2), isPair ? load<u32>(pairRows + (pairCount << 2)) : row);
      }
      if (!isPair) row--;
    }
    for (let index: u32 = 0; index < this.right.count; index++) {
      const vector = this.right.at(index);
      for (let row = count; row-- > place; ) {
        const source = load<u32>(sources + (row << 2));
        if (source === NO_PAIR) vector.set(row, 0, true);
        else vector.set(row, vector.cell(source), vector.isNull(source));
      }
    }
    this.pairLeft.gather(this.left, pairRows, count);
    return count;
  }
}
