// Grouping by hash, and with no aggregates, duplicate removal. Once the table has used its budget it takes no new
// groups: their rows go to partitions, each of which is then grouped in a pass of its own, by a different hash.

import { ValueType } from '../../abi';
import { Fault } from '../../os/fault';
import { ScratchStream } from '../../storage/scratch';
import { Workspace } from '../../storage/workspace';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { RowTable, TableEntry } from '../../vector/row-table';
import { BATCH_ROWS, Columns, makeRowList } from '../../vector/vector';
import { Accumulator, STATE_SIZE } from './aggregate';
import { FEW_GROUPS, FewGroups } from './few-groups';
import { parseBudget, Source } from './operator';
import { PARTITION_COUNT, Partitions } from './partitions';
import { Feed } from './replay';
import { MOST_SHORT_KEYS, ShortKeys } from './short-keys';

/** A smaller batch would not repay the making of the shortcuts for few groups. */
const LARGE_BATCH: u32 = 256;

@unmanaged
export class Group extends Source {
  private space: Workspace;
  /** The keys, then the aggregates' operands. */
  private feed: Feed;
  private keys: Columns;
  private outputKeys: Columns;
  private accumulators: usize;
  private aggregateCount: u32;
  private table: RowTable;
  private budget: u32;
  private hashes: usize;
  private addresses: usize;
  private passCount: u64;
  private isPassRead: bool;
  /** Of the table's groups. */
  private givenCount: u32;
  /** What this pass reads, unless it is the first, and what it has no room for. */
  private stream: ScratchStream | null;
  private overflow: Partitions | null;
  /** A stack of the partitions that await their passes. */
  private waiting: Partitions | null;
  private shortKeys: ShortKeys | null;
  private fewGroups: FewGroups | null;

  static parse(input: Source): Source {
    const group = Program.space.make<Group>();
    const feed = Feed.parse(input);
    if (Fault.raised) return group;
    group.produce = (self: Source): u32 => changetype<Group>(self).advance();
    group.space = Program.space;
    group.feed = feed;
    input.isReadAtOnce = true;
    group.budget = parseBudget();
    group.keys = Columns.create(Program.below(feed.columns.count + 1));
    group.aggregateCount = Program.columnCount();
    input.isDrained = group.aggregateCount > 0;
    group.accumulators = Program.space.zeroed(group.aggregateCount * offsetof<Accumulator>());
    group.hashes = Program.space.take(BATCH_ROWS << 3);
    group.addresses = makeRowList();
    const results = Columns.create(group.aggregateCount);
    for (let index: u32 = 0; !Fault.raised && index < results.count; index++) {
      group.accumulator(index).parse(feed.columns);
      results.put(index, group.accumulator(index).result);
    }
    if (Fault.raised) return group;
    group.findKeys();
    group.table = RowTable.create(group.keys.count, group.keys.count, group.placeStates(), group.hasIntegerKey);
    group.outputKeys = group.keys.duplicate();
    group.columns = group.outputKeys.followedBy(results);
    // Aggregates of everything have a row even if there is nothing.
    if (group.keys.count === 0 && group.aggregateCount > 0)
      group.start = (self: Source): void => {
        changetype<Group>(self).table.add(0, changetype<Group>(self).keys, 0);
      };
    return group;
  }

  private accumulator(index: u32): Accumulator {
    return changetype<Accumulator>(this.accumulators + index * offsetof<Accumulator>());
  }

  private get hasIntegerKey(): bool {
    return this.keys.count === 1 && this.keys.at(0).type === ValueType.Integer && !this.keys.at(0).isNullable;
  }

  /** Gives each aggregate the offset of its state in an entry, and returns the size of them all. */
  private placeStates(): u32 {
    let size: u32 = 0;
    for (let index: u32 = 0; index < this.aggregateCount; index++) {
      const accumulator = this.accumulator(index);
      let first: u32 = 0;
      while (first < index && !accumulator.canShare(this.accumulator(first))) first++;
      accumulator.offset = first < index ? this.accumulator(first).offset : offsetof<TableEntry>() + size;
      if (first === index) size += STATE_SIZE;
    }
    return size;
  }

  private findKeys(): void {
    for (let index: u32 = 0; index < this.keys.count; index++) this.keys.put(index, this.feed.columns.at(index));
  }

  private advance(): u32 {
    while (!Fault.raised) {
      // With no aggregates, a group is complete as soon as it is seen.
      if ((this.isPassRead || this.aggregateCount === 0) && this.givenCount < this.table.count) return this.give();
      if (!this.isPassRead) this.isPassRead = !this.absorb(this.feed.next());
      else if (!this.beginPass()) break;
    }
    return 0;
  }

  private absorb(count: u32): bool {
    if (count === 0 || !this.findGroups(count)) return false;
    const table = this.table;
    const columns = this.feed.columns;
    const areFew = count >= LARGE_BATCH && table.count <= FEW_GROUPS && !this.overflow && this.aggregateCount > 0;
    if (areFew && !this.fewGroups) this.fewGroups = FewGroups.create(this.space, table);
    const fewGroups = areFew ? this.fewGroups : null;
    if (fewGroups) fewGroups.begin(this.addresses, count);
    for (let index: u32 = 0, offset: u32 = offsetof<TableEntry>(); index < this.aggregateCount; index++) {
      const accumulator = this.accumulator(index);
      if (accumulator.offset !== offset) continue;
      const isAdded = fewGroups !== null && accumulator.addByGroup(columns, fewGroups, offset);
      if (!isAdded && !accumulator.add(columns, this.addresses, offset, count, table.memory)) return false;
      offset += STATE_SIZE;
    }
    if (fewGroups) fewGroups.finish();
    return true;
  }

  /** Lists each row's entry, or 0 for one that has been spilled. */
  private findGroups(count: u32): bool {
    const table = this.table;
    const keys = this.keys;
    const found = this.addresses;
    if (keys.count === 0 && table.count > 0) {
      const only = table.entryAt(0);
      for (let row: u32 = 0; row < count; row++) store<TableEntry>(found + (row << 2), only);
      return true;
    }
    const shortKeys = count >= LARGE_BATCH ? this.findShortKeys() : null;
    if (shortKeys && shortKeys.findAll(keys, count, found)) return true;
    table.findAll(this.hashes, keys, count, found);
    let spilledCount: u32 = 0;
    for (let row: u32 = 0; row < count; row++) {
      if (load<usize>(found + (row << 2)) !== 0) continue;
      const hash = load<u64>(this.hashes + (row << 3));
      let entry = table.find(hash, keys, row);
      if (!entry && !this.overflow && spilledCount === 0 && (table.count === 0 || table.size < this.budget)) {
        entry = table.add(hash, keys, row);
        if (!entry) return false;
      }
      spilledCount += <u32>!entry;
      store<TableEntry | null>(found + (row << 2), entry);
    }
    if (spilledCount > 0) return this.spill(count);
    if (shortKeys) shortKeys.learn(count, found);
    return true;
  }

  /** They serve only the first pass, and only once it is seen to have few groups. */
  private findShortKeys(): ShortKeys | null {
    if (this.passCount > 0 || this.table.count - 1 >= MOST_SHORT_KEYS || this.table.placeCount > 0) return null;
    if (!this.shortKeys && ShortKeys.suit(this.keys)) this.shortKeys = ShortKeys.create(this.space);
    const shortKeys = this.shortKeys;
    return shortKeys && !shortKeys.isSpent ? shortKeys : null;
  }

  /** Sends away the rows that have no entry. */
  private spill(count: u32): bool {
    if (!this.overflow) this.overflow = Partitions.create(this.space);
    const overflow = this.overflow;
    if (!overflow) return false;
    this.keys.hash(this.keys.count, count, this.passCount, this.hashes);
    for (let row: u32 = 0; row < count; row++) {
      if (load<usize>(this.addresses + (row << 2)) !== 0) continue;
      if (!Row.send(this.feed.columns, row, overflow.of(load<u64>(this.hashes + (row << 3))))) return false;
    }
    return true;
  }

  private give(): u32 {
    const count = min(BATCH_ROWS, this.table.count - this.givenCount);
    for (let row: u32 = 0; row < count; row++) {
      const entry = this.table.entryAt(this.givenCount++);
      store<usize>(this.addresses + (row << 2), this.table.rowOf(entry));
      for (let index: u32 = 0; index < this.aggregateCount; index++) {
        const accumulator = this.accumulator(index);
        if (!accumulator.finish(changetype<usize>(entry) + accumulator.offset, row)) return 0;
      }
    }
    Row.scatter(this.addresses, count, this.outputKeys);
    return count;
  }

  /** Returns false if no partition is left. */
  private beginPass(): bool {
    const finished = this.stream;
    const overflow = this.overflow;
    if (finished) finished.clear();
    if (overflow) {
      if (!overflow.rest()) return false;
      overflow.previous = this.waiting;
      this.waiting = overflow;
      this.overflow = null;
    }
    this.table.clear();
    this.givenCount = 0;
    const waiting = this.waiting;
    if (!waiting) return false;
    const stream = waiting.at(waiting.nextIndex++);
    if (waiting.nextIndex === PARTITION_COUNT) this.waiting = waiting.previous;
    this.stream = stream;
    this.passCount++;
    this.isPassRead = false;
    if (!this.feed.switchTo(stream)) return false;
    this.findKeys();
    return true;
  }
}
