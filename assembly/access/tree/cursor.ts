// A position in a B+tree: the path from the root to a leaf entry. Nodes have no sibling links, so a split or a merge
// touches no page beyond the path and one neighbour. A path is page numbers: it outlives a step, but not a change
// that some other cursor makes to the tree.

import { damaged, Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { LeafWarmer } from './leaf-warmer';
import { LongKey } from './long-key';
import { FOUND, MAX_LEVEL, Node } from './node';

@final
export class Cursor {
  root: u32 = 0;
  owner: u32 = 0;
  /** The bytes of summary that follow each child in the tree's interior nodes. A summary of zeros is stale. */
  summarySize: u32 = 0;
  /** The root's level. */
  height: u32 = 0;
  /** Whether the last seek met its key. */
  found: bool = false;
  /** Valid in the step that found it; see `resume`. */
  leaf: Node = changetype<Node>(0);
  index: u32 = 0;
  /** Whether `seekAhead` has found its leaf to be the tree's last. */
  private isAtEnd: bool = false;
  private warmer: LeafWarmer = new LeafWarmer();
  /** By level: the node's number, and for an interior node the index of the child that the path takes. */
  private path: StaticArray<u32> = new StaticArray<u32>(2 * (MAX_LEVEL + 1));

  @inline on(root: u32, owner: u32): Cursor {
    this.root = root;
    this.owner = owner;
    return this;
  }

  @inline get payload(): usize {
    return this.leaf.payload(this.index);
  }

  @inline numberAt(level: u32): u32 {
    return load<u32>(this.pathAt(level));
  }

  @inline indexAt(level: u32): u32 {
    return level === 0 ? this.index : load<u32>(this.pathAt(level), 4);
  }

  nodeAt(level: u32): Node | null {
    return this.fetchAt(this.numberAt(level), level);
  }

  /** Levels fall by one on the way down, so no damage can make a path loop. */
  @inline fetchAt(number: u32, level: u32): Node | null {
    const node = Node.fetch(number, this.owner);
    return !node || node.level === level || damaged('page # is at the wrong level of its tree', number) ? node : null;
  }

  /** Fetches the leaf again, in a later step. */
  @inline resume(): bool {
    const leaf = Node.fetch(this.numberAt(0), this.owner);
    if (leaf) this.leaf = leaf;
    return leaf !== null;
  }

  /** Goes to where the key is or belongs, which may be just past a leaf's last entry. Returns false after a fault. */
  seek(key: usize, length: u32): bool {
    let node = Node.fetch(this.root, this.owner);
    if (!node) return false;
    this.height = node.level;
    for (let level = this.height; node && level > 0; level--) {
      // The last child whose key is not greater.
      const index = (node.find(key, length) - FOUND) >> 1;
      this.record(level, node, index);
      if (level === 1) this.warmer.warm(node.child(index), node.placeInChild(index, key, length));
      node = this.fetchAt(node.child(index), level - 1);
    }
    if (!node) return false;
    this.warmer.learn(node);
    const place = node.find(key, length);
    this.enter(node, place >> 1);
    this.found = (place & FOUND) !== 0;
    return !Fault.raised;
  }

  /** Like `seek`, for a key that is not less than the last one sought, while the path still holds. */
  seekAhead(key: usize, length: u32): bool {
    if (!this.resume()) return false;
    const isPast = this.isAtEnd && this.leaf.endsBefore(key, length);
    const place = isPast ? (<u32>this.leaf.count) << 1 : this.leaf.find(key, length);
    this.index = place >> 1;
    this.found = (place & FOUND) !== 0;
    if (this.index < this.leaf.count) return !Fault.raised;
    this.isAtEnd = this.isAtEnd || this.isLastLeaf();
    return this.isAtEnd ? !Fault.raised : this.seek(key, length);
  }

  /** Like `seek`, for any key, while the path still holds. It is quick if the key is in the same leaf. */
  @inline seekNear(key: usize, length: u32): bool {
    if (!this.resume()) return false;
    const leaf = this.leaf;
    const place: u32 = leaf.maySurround(key, length) ? leaf.find(key, length) : 0;
    this.index = place >> 1;
    this.found = (place & FOUND) !== 0;
    return place > 0 && this.index < leaf.count ? !Fault.raised : this.seek(key, length);
  }

  /** Moves from just past a leaf's last entry to the next entry. Like all moves, false if there is none or after a fault. */
  @inline settle(): bool {
    return this.index < this.leaf.count || this.crossLeaves(true);
  }

  @inline next(): bool {
    this.index++;
    return this.settle();
  }

  previous(): bool {
    if (this.index === 0) return this.crossLeaves(false);
    this.index--;
    return true;
  }

  first(): bool {
    return this.descendFromRoot(true);
  }

  last(): bool {
    return this.descendFromRoot(false);
  }

  /** Sets `key` to that of the entry. */
  readKey(key: Key): bool {
    const longPage = this.leaf.longPage(this.index);
    key.clear();
    key.length = this.leaf.copyKey(this.index, key.start);
    const page = longPage !== 0 ? LongKey.fetch(longPage, this.owner) : null;
    if (page) {
      key.set(page.key, page.count);
      page.letGo();
    }
    return !Fault.raised;
  }

  isLastLeaf(): bool {
    for (let level: u32 = 1; level <= this.height; level++) {
      const node = this.nodeAt(level);
      if (!node || this.indexAt(level) + 1 !== node.count) return false;
    }
    return true;
  }

  private descendFromRoot(toFirst: bool): bool {
    const root = Node.fetch(this.root, this.owner);
    if (!root || root.count === 0) return false;
    this.height = root.level;
    return this.descend(root, toFirst);
  }

  private descend(node: Node | null, toFirst: bool): bool {
    while (node) {
      if (node.count === 0) return damaged('page # is an empty leaf', node.number);
      const index: u32 = toFirst ? 0 : node.count - 1;
      if (node.level === 0) {
        this.enter(node, index);
        return true;
      }
      this.record(node.level, node, index);
      node = this.fetchAt(node.child(index), node.level - 1);
    }
    return false;
  }

  private crossLeaves(forward: bool): bool {
    for (let level: u32 = 1; level <= this.height; level++) {
      const node = this.nodeAt(level);
      if (!node) return false;
      const index = forward ? this.indexAt(level) + 1 : this.indexAt(level) - 1;
      if (index >= <u32>node.count) continue;
      this.record(level, node, index);
      return this.descend(this.fetchAt(node.child(index), level - 1), forward);
    }
    return false;
  }

  @inline private pathAt(level: u32): usize {
    return changetype<usize>(this.path) + (level << 3);
  }

  @inline private record(level: u32, node: Node, index: u32): void {
    store<u32>(this.pathAt(level), node.number);
    store<u32>(this.pathAt(level), index, 4);
  }

  @inline private enter(leaf: Node, index: u32): void {
    store<u32>(this.pathAt(0), leaf.number);
    this.leaf = leaf;
    this.index = index;
    this.isAtEnd = false;
  }
}
