// A node that falls below a third full is merged with a neighbour if the two fit in one with room to spare, and a
// node that empties is freed. Only the root is ever empty.

import { Fault } from '../../os/fault';
import { freePage } from '../../storage/free-space';
import { PAGE_SIZE } from '../../storage/identity';
import { Pager } from '../../storage/pager';
import { Transaction } from '../../storage/transaction';
import { Cursor } from './cursor';
import { EntryList } from './entry-list';
import { NODE_CAPACITY, Node } from './node';

const SPARSE_BYTES: u32 = NODE_CAPACITY / 3;
const MERGED_BYTES: u32 = (NODE_CAPACITY * 7) / 8;
/** A sparse node looks to its neighbours once in this many removals. */
const MERGE_INTERVAL: u32 = 8;

function dropEntry(node: Node, index: u32): bool {
  const longPage = node.longPage(index);
  if (!Pager.write(node)) return false;
  node.remove(index);
  return longPage === 0 || freePage(longPage);
}

function dropChild(parent: Node, index: u32): bool {
  if (index > 0 || parent.count === 1) return dropEntry(parent, index);
  // The first entry has no key, so the second child takes its place and gives up its own.
  if (!Pager.write(parent)) return false;
  memory.copy(parent.payload(0), parent.payload(1), parent.payloadSize);
  return dropEntry(parent, 1);
}

/** Merges the child at `index` into the one before it. Returns false if they do not fit, or after a fault. */
function merge(cursor: Cursor, parent: Node, index: u32): bool {
  if (index === 0 || index >= parent.count) return false;
  const level = parent.level - 1;
  const left = cursor.fetchAt(parent.child(index - 1), level);
  const right = cursor.fetchAt(parent.child(index), level);
  if (!left || !right || left.usedBytes + right.usedBytes > MERGED_BYTES || left.slotSize !== right.slotSize)
    return false;
  EntryList.begin(level, left.payloadSize);
  EntryList.load(left);
  EntryList.load(right);
  // Between interior nodes the separator comes down, with its page if it is long.
  if (level > 0) EntryList.setKey(EntryList.at(left.count), parent, index);
  if (EntryList.size(0, EntryList.count) > MERGED_BYTES || !Pager.write(left) || !Pager.write(parent)) return false;
  EntryList.build(left, 0, EntryList.count);
  parent.markStale(index - 1);
  if (level > 0) parent.remove(index);
  return (level > 0 || dropEntry(parent, index)) && freePage(right.number);
}

function shrinkRoot(cursor: Cursor): bool {
  const root = cursor.nodeAt(cursor.height);
  while (root && root.level > 0 && root.count === 1) {
    const child = cursor.fetchAt(root.child(0), root.level - 1);
    if (!child || !Pager.write(root)) return false;
    memory.copy(root.start, child.start, PAGE_SIZE);
    if (!freePage(child.number)) return false;
  }
  return root !== null;
}

function rebalance(cursor: Cursor): bool {
  for (let level: u32 = 0; level < cursor.height; level++) {
    const node = cursor.nodeAt(level);
    const parent = cursor.nodeAt(level + 1);
    if (!node || !parent) return false;
    const index = cursor.indexAt(level + 1);
    if (node.count === 0) {
      if (!freePage(node.number) || !dropChild(parent, index)) return false;
    } else if (
      node.usedBytes >= SPARSE_BYTES ||
      !(merge(cursor, parent, index) || (!Fault.raised && merge(cursor, parent, index + 1)))
    ) {
      break;
    }
  }
  return !Fault.raised && shrinkRoot(cursor);
}

function wantsRebalance(cursor: Cursor): bool {
  const remaining = <u32>cursor.leaf.count - 1;
  return (
    cursor.height > 0 &&
    cursor.leaf.usedBytes < SPARSE_BYTES &&
    (remaining < MERGE_INTERVAL || remaining % MERGE_INTERVAL === 0)
  );
}

export class TreeRemove {
  /** See `Transaction`. */
  static prepare(cursor: Cursor): bool {
    const isSimple = !wantsRebalance(cursor) && cursor.leaf.longPage(cursor.index) === 0;
    return isSimple ? Pager.write(cursor.leaf) : Transaction.guard();
  }

  /** Removes the entry that the cursor found in this step. */
  static remove(cursor: Cursor): bool {
    const rebalances = wantsRebalance(cursor);
    return dropEntry(cursor.leaf, cursor.index) && (!rebalances || rebalance(cursor));
  }
}
