// Entries lifted out of up to two nodes with their keys written out in full. Every split, merge and tidying of a node
// is done here: load, measure, and build anew with whatever prefix the keys then share.

import { Bytes } from '../../os/bytes';
import { PAGE_SIZE } from '../../storage/identity';
import { MAX_INLINE_KEY } from './long-key';
import { HEAD_SIZE, MAX_PAYLOAD, MAX_PREFIX, NODE_CAPACITY, Node, SLOT_KEY_SIZE } from './node';

@unmanaged
export class Entry {
  /** The whole key or, if it is long, its stub. */
  key: usize;
  length: u32;
  longPage: u32;
  payload: usize;
}

const MAX_ENTRIES: u32 = 2 * (NODE_CAPACITY / SLOT_KEY_SIZE) + 1;
const ARENA_SIZE: u32 = MAX_ENTRIES * (MAX_PREFIX + HEAD_SIZE) + 2 * (PAGE_SIZE + MAX_INLINE_KEY + MAX_PAYLOAD);

const entries: usize = memory.data(MAX_ENTRIES * offsetof<Entry>(), 4);
const arena: usize = memory.data(ARENA_SIZE, 8);
/** The list belongs to one split or merge, from `begin` on. Only the methods below change it, or the statics. */
let arenaEnd: usize = 0;

function keep(bytes: usize, length: u32): usize {
  Bytes.copy(arenaEnd, bytes, length);
  arenaEnd += length;
  return arenaEnd - length;
}

export class EntryList {
  static count: u32 = 0;
  private static level: u32 = 0;
  private static payloadSize: u32 = 0;

  static begin(level: u32, payloadSize: u32): void {
    EntryList.count = 0;
    EntryList.level = level;
    EntryList.payloadSize = payloadSize;
    arenaEnd = arena;
  }

  @inline static at(index: u32): Entry {
    return changetype<Entry>(entries + index * offsetof<Entry>());
  }

  /** The node has the level and payload size that the list began with. */
  static load(node: Node): void {
    for (let index: u32 = 0; index < node.count; index++) {
      const entry = EntryList.at(EntryList.count++);
      EntryList.setKey(entry, node, index);
      entry.payload = keep(node.payload(index), EntryList.payloadSize);
    }
  }

  @inline static setKey(entry: Entry, node: Node, index: u32): void {
    entry.key = arenaEnd;
    entry.length = node.copyKey(index, arenaEnd);
    entry.longPage = node.longPage(index);
    arenaEnd += entry.length;
  }

  static insert(index: u32, added: Entry): void {
    const entry = EntryList.at(index);
    memory.copy(
      changetype<usize>(EntryList.at(index + 1)),
      changetype<usize>(entry),
      (EntryList.count++ - index) * offsetof<Entry>(),
    );
    entry.key = keep(added.key, added.length);
    entry.length = added.length;
    entry.longPage = added.longPage;
    entry.payload = keep(added.payload, EntryList.payloadSize);
  }

  /** The bytes of a node's capacity that the entries from `from` up to `to` would take. */
  static size(from: u32, to: u32): u32 {
    const prefixLength = EntryList.prefixLength(from, to);
    let size = prefixLength + (to - from) * (SLOT_KEY_SIZE + EntryList.payloadSize);
    for (let index = EntryList.firstKeyed(from); index < to; index++) {
      const entry = EntryList.at(index);
      size += Node.cellSize(entry.length - prefixLength, entry.longPage !== 0);
    }
    return size;
  }

  /** The index that parts the entries into halves of about equal size. */
  static middle(): u32 {
    const prefixLength = EntryList.prefixLength(0, EntryList.count);
    let left = <i32>(EntryList.size(0, EntryList.count) >> 1);
    let index: u32 = 0;
    for (; left > 0 && index + 1 < EntryList.count; index++) {
      const entry = EntryList.at(index);
      left -=
        SLOT_KEY_SIZE + EntryList.payloadSize + Node.cellSize(max(entry.length, prefixLength) - prefixLength, false);
    }
    return index;
  }

  /** The entries must fit, and there must be one at least. */
  static build(node: Node, from: u32, to: u32): void {
    const prefixLength = EntryList.prefixLength(from, to);
    const prefix = EntryList.at(to - 1).key;
    node.reset(EntryList.level, EntryList.payloadSize, prefix, prefixLength);
    for (let index = from; index < to; index++) {
      const entry = EntryList.at(index);
      if (index < EntryList.firstKeyed(from)) node.insert(0, prefix, prefixLength, 0, entry.payload);
      else node.insert(index - from, entry.key, entry.length, entry.longPage, entry.payload);
    }
    node.updateHints();
  }

  private static firstKeyed(from: u32): u32 {
    return from + <u32>(EntryList.level > 0);
  }

  /** No longer than it takes to fit every key in its head: a longer prefix would only be given up sooner. */
  private static prefixLength(from: u32, to: u32): u32 {
    const first = EntryList.firstKeyed(from);
    if (first >= to) return 0;
    let shortest = u32.MAX_VALUE;
    let longest = HEAD_SIZE;
    for (let index = first; index < to; index++) {
      shortest = min(shortest, EntryList.at(index).length);
      longest = max(longest, EntryList.at(index).length);
    }
    return Bytes.sharedLength(
      EntryList.at(first).key,
      EntryList.at(to - 1).key,
      min(min(shortest, longest - HEAD_SIZE), MAX_PREFIX),
    );
  }
}
