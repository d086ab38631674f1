// Counted trees. Beside each child, an interior node has a summary of the entries below it:
//
//   summary: | u64 count | a `Sum` for each summed value |       leaf payload: | cell | null flag | for each
//
// An update marks the summaries on its path as stale, and `refresh` makes those again from what lies below them. No
// summary is ever adjusted by a difference, so rounding errors cannot pile up. Every function here ends the step.

import { Limit, ValueType } from '../abi';
import { Cursor } from '../access/tree/cursor';
import { CHILD_SIZE, MAX_LEVEL, Node } from '../access/tree/node';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, Fault } from '../os/fault';
import { Key } from '../relation/key';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Sum } from '../vector/sum';

export const SUMMED_VALUE_SIZE: u32 = 9;
const MAX_SUMMARY_SIZE: u32 = 8 + Limit.DirectorySums * offsetof<Sum>();

@unmanaged
export class Summary {
  count: u64;

  sum(index: u32): Sum {
    return changetype<Sum>(changetype<usize>(this) + 8 + index * offsetof<Sum>());
  }
}

/** One for each level. */
const partials: usize = memory.data((MAX_LEVEL + 1) * MAX_SUMMARY_SIZE, 8);

function emptyPartial(level: u32): Summary {
  memory.fill(partials + level * MAX_SUMMARY_SIZE, 0, MAX_SUMMARY_SIZE);
  return changetype<Summary>(partials + level * MAX_SUMMARY_SIZE);
}

@final
export class Summaries {
  readonly cursor: Cursor = new Cursor();
  private sumCount: u32 = 0;
  /** A bit for each sum that is of reals. */
  private reals: u32 = 0;

  /** `sumCount` is -1 for a tree that is not counted. */
  on(root: u32, owner: u32, sumCount: i32, reals: u32): Summaries {
    this.cursor.on(root, owner).summarySize = sumCount < 0 ? 0 : 8 + sumCount * offsetof<Sum>();
    this.sumCount = max(sumCount, 0);
    this.reals = reals;
    return this;
  }

  /** Before a change at the cursor, in its step, which this does not end. */
  markPath(): bool {
    const cursor = this.cursor;
    for (let level: u32 = 1; cursor.summarySize > 0 && level <= cursor.height; level++) {
      const node = cursor.nodeAt(level);
      if (!node || !Pager.write(node)) return false;
      node.markStale(cursor.indexAt(level));
    }
    return true;
  }

  /** Makes the stale summaries again or, with `verifies`, sees that all of them are right. */
  refresh(verifies: bool): bool {
    if (this.cursor.summarySize === 0) return true;
    const root = this.root();
    return root !== null && (root.level === 0 || this.summarize(root.number, root.level, verifies));
  }

  /** Of the entries from `low` up to `high`; null is no bound. A tree that is not counted gives an estimated count. */
  total(low: Buffer | null, high: Buffer | null): Summary {
    const root = this.root();
    const total = emptyPartial(0);
    if (root) this.addRange(total, root.number, root.level, low, high);
    return total;
  }

  /** Sets `key` to that of the entry which `rank` entries precede. Returns false if there is none or after a fault. */
  keyAt(rank: u64, key: Key): bool {
    let node = this.root();
    while (node && node.level > 0) {
      let index: u32 = 0;
      for (; index + 1 < node.count && rank >= load<u64>(node.summary(index)); index++)
        rank -= load<u64>(node.summary(index));
      node = this.fetch(node.child(index), node.level - 1);
    }
    if (!node || rank >= node.count) return false;
    this.cursor.leaf = node;
    this.cursor.index = <u32>rank;
    return this.cursor.readKey(key);
  }

  private typeOf(sum: u32): ValueType {
    return (this.reals >> sum) & 1 ? ValueType.Real : ValueType.Integer;
  }

  private root(): Node | null {
    const root = !Fault.raised ? Node.fetch(this.cursor.root, this.cursor.owner) : null;
    return root ? this.fetch(root.number, root.level) : null;
  }

  private fetch(number: u32, level: u32): Node | null {
    Pool.nextStep();
    const node = this.cursor.fetchAt(number, level);
    const size = level > 0 ? CHILD_SIZE + this.cursor.summarySize : this.sumCount * SUMMED_VALUE_SIZE;
    return !node ||
      this.cursor.summarySize === 0 ||
      node.payloadSize === size ||
      damaged('page # does not suit its directory', number)
      ? node
      : null;
  }

  private addEntries(total: Summary, node: Node, from: u32, to: u32): void {
    if (node.level === 0) total.count += max(from, to) - from;
    for (let index = from; index < to && (node.level > 0 || this.sumCount > 0); index++) {
      const below = changetype<Summary>(node.summary(index));
      if (node.level > 0) total.count += below.count;
      for (let sum: u32 = 0; sum < this.sumCount; sum++) {
        const value = node.payload(index) + sum * SUMMED_VALUE_SIZE;
        if (node.level > 0) total.sum(sum).merge(this.typeOf(sum), below.sum(sum));
        else if (!load<bool>(value, 8)) total.sum(sum).add(this.typeOf(sum), load<u64>(value));
      }
    }
  }

  /** Leaves the node's summary in the partial of its level. */
  private summarize(number: u32, level: u32, verifies: bool): bool {
    const size = this.cursor.summarySize;
    let node = this.fetch(number, level);
    for (let index: u32 = 0; node && level > 0 && index < node.count; index++) {
      if (!verifies && load<u64>(node.summary(index)) !== 0) continue;
      node = this.summarize(node.child(index), level - 1, verifies) ? this.fetch(number, level) : null;
      if (!node) break;
      const made = partials + (level - 1) * MAX_SUMMARY_SIZE;
      if (verifies && Bytes.sharedLength(node.summary(index), made, size) < size)
        return damaged('page # has a wrong count or sum', number);
      if (!verifies && Pager.write(node)) memory.copy(node.summary(index), made, size);
    }
    if (!node || Fault.raised) return false;
    const total = emptyPartial(level);
    this.addEntries(total, node, 0, node.count);
    for (let sum: u32 = 0; sum < this.sumCount; sum++) total.sum(sum).canonicalize(this.typeOf(sum));
    return true;
  }

  private addRange(total: Summary, number: u32, level: u32, low: Buffer | null, high: Buffer | null): void {
    const node = !Fault.raised ? this.fetch(number, level) : null;
    if (!node) return;
    const keyed = node.firstKeyed;
    const from: u32 = low ? node.search(low.start, low.length) - keyed : 0;
    const to = (high ? node.search(high.start, high.length) : <u32>node.count) - keyed;
    if (level === 0) this.addEntries(total, node, from, to);
    if (level === 0 || from > to) return;
    const first = node.child(from);
    const last = node.child(to);
    if (from === to) {
      this.addRange(total, first, level - 1, low, high);
      return;
    }
    // The children that lie wholly within the range.
    const inner = from + <u32>(low !== null);
    const innerEnd = to + <u32>(high === null);
    if (this.cursor.summarySize > 0) {
      this.addEntries(total, node, inner, innerEnd);
    } else if (inner < innerEnd) {
      const count = total.count;
      this.addRange(total, node.child((inner + innerEnd - 1) >> 1), level - 1, null, null);
      total.count = count + (total.count - count) * (innerEnd - inner);
    }
    if (low) this.addRange(total, first, level - 1, low, null);
    if (high) this.addRange(total, last, level - 1, null, high);
  }
}
