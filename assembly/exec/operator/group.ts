// Grouping by hash, and with no aggregates, duplicate removal. Once the table has used its budget it takes no new
// groups: their rows go to partitions, each of which is then grouped in a pass of its own, by a different hash.

import { Fault } from '../../os/fault';
import { ScratchStream } from '../../storage/scratch';
import { Workspace } from '../../storage/workspace';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { RowTable, TableEntry } from '../../vector/row-table';
import { BATCH_ROWS, Columns, makeRowList } from '../../vector/vector';
import { Accumulator, STATE_SIZE } from './aggregate';
import { parseBudget, Source } from './operator';
import { PARTITION_COUNT, Partitions } from './partitions';
import { Feed } from './replay';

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
    group.table = RowTable.create(group.keys.count, group.keys.count, group.aggregateCount * STATE_SIZE);
    group.outputKeys = group.keys.duplicate();
    group.columns = group.outputKeys.followedBy(results);
    // Aggregates of everything have a row even if there is nothing.
    if (!Fault.raised && group.keys.count === 0 && group.aggregateCount > 0) group.table.add(0, group.keys, 0);
    return group;
  }

  private accumulator(index: u32): Accumulator {
    return changetype<Accumulator>(this.accumulators + index * offsetof<Accumulator>());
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
    const table = this.table;
    const keys = this.keys;
    keys.hash(keys.count, count, this.passCount, this.hashes);
    const found = this.addresses;
    table.findAll(this.hashes, keys, count, found);
    for (let row: u32 = 0; row < count; row++) {
      if (load<usize>(found + (row << 2)) !== 0) continue;
      const hash = load<u64>(this.hashes + (row << 3));
      let entry = table.find(hash, keys, row);
      if (!entry && !this.overflow && (table.count === 0 || table.size < this.budget))
        entry = table.add(hash, keys, row);
      if (!entry && (Fault.raised || !this.spill(hash, row))) return false;
      store<TableEntry | null>(found + (row << 2), entry);
    }
    for (let index: u32 = 0; index < this.aggregateCount; index++) {
      const offset = offsetof<TableEntry>() + index * STATE_SIZE;
      if (!this.accumulator(index).add(this.feed.columns, found, offset, count, table.memory)) return false;
    }
    return count > 0;
  }

  private spill(hash: u64, row: u32): bool {
    if (!this.overflow) this.overflow = Partitions.create(this.space);
    const overflow = this.overflow;
    return overflow !== null && Row.send(this.feed.columns, row, overflow.of(hash));
  }

  private give(): u32 {
    const count = min(BATCH_ROWS, this.table.count - this.givenCount);
    for (let row: u32 = 0; row < count; row++) {
      const entry = this.table.entryAt(this.givenCount++);
      store<usize>(this.addresses + (row << 2), this.table.rowOf(entry));
      for (let index: u32 = 0; index < this.aggregateCount; index++) {
        if (!this.accumulator(index).finish(RowTable.stateOf(entry) + index * STATE_SIZE, row)) return 0;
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
