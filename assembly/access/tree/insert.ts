import { Bytes } from '../../os/bytes';
import { damaged } from '../../os/fault';
import { allocatePage } from '../../storage/free-space';
import { PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';
import { Transaction } from '../../storage/transaction';
import { Cursor } from './cursor';
import { Entry, EntryList } from './entry-list';
import { LONG_KEY_STUB, LongKey, MAX_INLINE_KEY } from './long-key';
import { CHILD_SIZE, MAX_LEVEL, MAX_PAYLOAD, NODE_CAPACITY, Node } from './node';

/** A node that tidying would leave with less room than this is split instead, or it would be tidied again at once. */
const WORTHWHILE_ROOM: u32 = 128;

/** The entry on its way into a node: first the new one, then the separator that each split sends up. */
const rising = changetype<Entry>(memory.data(offsetof<Entry>(), 4));
const risingKey: usize = memory.data(MAX_INLINE_KEY + 8, 8);
const risingChild: usize = memory.data(MAX_PAYLOAD, 4);

function setRisingKey(owner: u32, key: usize, length: u32): bool {
  const isLong = length > MAX_INLINE_KEY;
  rising.key = risingKey;
  rising.length = isLong ? LONG_KEY_STUB : length;
  memory.copy(risingKey, key, rising.length);
  rising.longPage = isLong ? LongKey.create(owner, key, length) : 0;
  return !isLong || rising.longPage !== 0;
}

/** Replaces a long key's stub with all of it, for the rest of this step. */
function expand(entry: Entry, owner: u32): bool {
  if (entry.longPage === 0) return true;
  const page = LongKey.fetch(entry.longPage, owner);
  if (!page) return false;
  entry.key = page.key;
  entry.length = page.count;
  return true;
}

/** Sets the rising key to one that parts the entries at `split`. Between leaves, the shortest will do. */
function raiseSeparator(split: u32, level: u32, owner: u32): bool {
  const right = EntryList.at(split);
  if (level > 0) {
    setRisingKey(owner, right.key, right.length);
    rising.longPage = right.longPage;
    return true;
  }
  const left = EntryList.at(split - 1);
  if (!expand(left, owner) || !expand(right, owner)) return false;
  const shared = Bytes.sharedLength(left.key, right.key, min(left.length, right.length));
  return setRisingKey(owner, right.key, min(shared + 1, right.length));
}

/** Returns 0 after a fault. Keys that arrive in order leave full nodes behind them. */
function chooseSplit(isAppend: bool): u32 {
  const count = EntryList.count;
  let split = isAppend ? count - 1 : EntryList.middle();
  // A new key that shortens the prefix makes all its neighbours larger, so it must have few of them.
  while (split > 1 && EntryList.size(0, split) > NODE_CAPACITY) split--;
  while (split + 1 < count && EntryList.size(split, count) > NODE_CAPACITY) split++;
  const fits = split > 0 && EntryList.size(0, split) <= NODE_CAPACITY && EntryList.size(split, count) <= NODE_CAPACITY;
  return fits ? split : <u32>damaged('the keys of a tree node are out of order');
}

/** The root keeps its page: its two halves move down a level. */
function growRoot(root: Node, left: Node, summarySize: u32): bool {
  if (root.level === MAX_LEVEL) return damaged('a tree is impossibly deep');
  EntryList.begin(root.level + 1, CHILD_SIZE + summarySize);
  EntryList.insert(0, rising);
  store<u32>(risingChild, left.number);
  EntryList.insert(0, rising);
  EntryList.build(root, 0, 2);
  return true;
}

function insertRising(cursor: Cursor): bool {
  const isAppend = cursor.index === cursor.leaf.count && cursor.isLastLeaf();
  for (let level: u32 = 0; level <= cursor.height; level++) {
    const node = cursor.nodeAt(level);
    if (!node || !Pager.write(node)) return false;
    const index = cursor.indexAt(level) + node.firstKeyed;
    if (node.hasRoomFor(rising.key, rising.length, rising.longPage !== 0)) {
      node.insert(index, rising.key, rising.length, rising.longPage, rising.payload);
      node.updateHints();
      return true;
    }
    EntryList.begin(level, node.payloadSize);
    EntryList.load(node);
    EntryList.insert(index, rising);
    if (EntryList.size(0, EntryList.count) + WORTHWHILE_ROOM <= NODE_CAPACITY) {
      EntryList.build(node, 0, EntryList.count);
      return true;
    }
    const split = chooseSplit(isAppend);
    if (split === 0) return false;
    const left = level === cursor.height ? allocatePage<Node>(PageKind.TreeNode, cursor.owner) : node;
    const right = allocatePage<Node>(PageKind.TreeNode, cursor.owner);
    if (!left || !right) return false;
    EntryList.build(left, 0, split);
    EntryList.build(right, split, EntryList.count);
    if (!raiseSeparator(split, level, cursor.owner)) return false;
    rising.payload = risingChild;
    store<u32>(risingChild, right.number);
    if (left !== node) return growRoot(node, left, cursor.summarySize);
  }
  return true;
}

export class TreeInsert {
  /** Returns the root of an empty tree, or 0 after a fault. */
  static createTree(owner: u32, valueSize: u32): u32 {
    const root = allocatePage<Node>(PageKind.TreeNode, owner);
    if (!root) return 0;
    root.reset(0, valueSize, 0, 0);
    return root.number;
  }

  /** Whether the key goes into the cursor's leaf with no other change. The cursor's path then outlives the insert. */
  @inline static isSimple(cursor: Cursor, key: usize, length: u32): bool {
    return length <= MAX_INLINE_KEY && cursor.leaf.hasRoomFor(key, length, false);
  }

  /** See `Transaction`. */
  @inline static prepare(cursor: Cursor, key: usize, length: u32): bool {
    return TreeInsert.isSimple(cursor, key, length) ? Pager.write(cursor.leaf) : Transaction.guard();
  }

  /** The cursor has sought the key in this step, and has not found it. */
  static insert(cursor: Cursor, key: usize, length: u32, value: usize): bool {
    if (TreeInsert.isSimple(cursor, key, length)) {
      if (!Pager.write(cursor.leaf)) return false;
      cursor.leaf.insert(cursor.index, key, length, 0, value);
      cursor.leaf.updateHints();
      return true;
    }
    rising.payload = value;
    return setRisingKey(cursor.owner, key, length) && insertRising(cursor);
  }
}
