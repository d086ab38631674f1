// A join that holds its right input in a hash table; with no keys, that is a nested loop. If the right input outgrows
// the budget, both inputs are dealt to partitions by key, and those are joined one by one. A partition that is still
// too large, as one of equal keys must be, is taken a tableful at a time, in as many passes over its left rows.

import { JoinKind, ValueType } from '../../abi';
import { Buffer } from '../../os/buffer';
import { Fault } from '../../os/fault';
import { Workspace } from '../../storage/workspace';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { RowTable, TableEntry } from '../../vector/row-table';
import { BATCH_ROWS, Columns, makeRowList } from '../../vector/vector';
import { Reader } from '../read/reader';
import { Join } from './join';
import { hintKeys } from './key-hint';
import { parseBudget, Source } from './operator';
import { PARTITION_COUNT, Partitions } from './partitions';
import { Feed } from './replay';

/** The left rows that are probed, at least, before the left input is told what the table has. */
const HINT_TRIAL: u32 = 1000;

/** About what a processor's own cache holds, and as many entries as can be touched without their leaving it. */
const CACHED_BYTES: u32 = 512 * 1024;
const MOST_WARMED: u32 = 12_000;

/** Walks a batch's chains abreast, so that their cache misses overlap. `links` is room for a list. */
function warmChains(firsts: usize, count: u32, links: usize): void {
  for (let from = firsts, total: u32 = 0; count > 0 && total < MOST_WARMED; from = links) {
    let kept = links;
    for (let at = from, end = from + (count << 2); at < end; at += 4) {
      const entry = load<usize>(at);
      store<usize>(kept, entry);
      kept += (<u32>(entry !== 0)) << 2;
    }
    for (let at = links; at < kept; at += 4) store<usize>(at, load<TableEntry>(at).link);
    count = (kept - links) >> 2;
    total += count;
  }
}

@unmanaged
export class HashJoin extends Join {
  private space: Workspace;
  /** The keys are the first columns of each. */
  private leftFeed: Feed;
  private rightFeed: Feed;
  private keyCount: u32;
  /** Whether null matches null and NaN matches NaN, as in the set operators. */
  private matchesUnknown: bool;
  private table: RowTable;
  private budget: u32;
  private hashes: usize;
  /** For each left row, the first entry that has its key, or 0. */
  private firsts: usize;
  private rightRows: usize;
  private isBuilt: bool;
  /** Whether any key has had several entries. */
  private hasChains: bool;
  /** The left row whose pairs are being proposed, and its next entry, or 0 before its first. */
  private row: u32;
  private entry: usize;
  private leftParts: Partitions | null;
  private rightParts: Partitions | null;
  /** With partitions: `matched` for all the left rows of the present one, and how many this pass has read. */
  private partMatched: Buffer;
  private readCount: u32;
  /** The left input's reader while it may yet be given a hint, and how the rows that were probed for that have fared. */
  private unhinted: Reader | null;
  private triedCount: u32;
  private foundCount: u32;

  static parse(left: Source, right: Source): Source {
    const join = Program.space.make<HashJoin>();
    const leftFeed = Feed.parse(left);
    const rightFeed = Feed.parse(right);
    if (Fault.raised) return join;
    join.nextLeft = (self: Join): bool => changetype<HashJoin>(self).readLeft();
    join.propose = (self: Join): u32 => changetype<HashJoin>(self).probe();
    join.space = Program.space;
    join.leftFeed = leftFeed;
    join.rightFeed = rightFeed;
    right.isReadAtOnce = true;
    right.isDrained = true;
    join.budget = parseBudget();
    join.keyCount = Program.below(min(leftFeed.columns.count, rightFeed.columns.count) + 1);
    join.matchesUnknown = Program.flag();
    for (let index: u32 = 0; index < join.keyCount; index++) {
      Program.expect(
        leftFeed.columns.at(index).type === rightFeed.columns.at(index).type,
        'the keys of the join at word # differ in type',
      );
    }
    const key = join.keyCount === 1 ? rightFeed.columns.at(0) : null;
    const hasIntegerKey = key !== null && key.type === ValueType.Integer && !(key.isNullable && join.matchesUnknown);
    join.table = RowTable.create(join.keyCount, rightFeed.columns.count, 0, hasIntegerKey);
    join.hashes = Program.space.take(BATCH_ROWS << 3);
    join.firsts = makeRowList();
    join.rightRows = makeRowList();
    join.partMatched = Program.space.buffer();
    join.parseOutput(leftFeed.columns, rightFeed.columns);
    if (join.needsMatch && !join.matchesUnknown) join.unhinted = left.hintable;
    return join;
  }

  /** Whether a left row that has no match gives nothing. */
  private get needsMatch(): bool {
    return this.kind === JoinKind.Inner || this.kind === JoinKind.Semi;
  }

  /** Whether a key can be null or NaN, and would then match nothing. */
  private mayNotMatch(columns: Columns): bool {
    for (let index: u32 = 0; !this.matchesUnknown && index < this.keyCount; index++)
      if (columns.at(index).isNullable || columns.at(index).type === ValueType.Real) return true;
    return false;
  }

  private hasUnknownKey(columns: Columns, row: u32): bool {
    for (let index: u32 = 0; index < this.keyCount; index++) if (columns.at(index).isUnknown(row)) return true;
    return false;
  }

  @inline private hashAt(row: u32): u64 {
    return load<u64>(this.hashes + (row << 3));
  }

  /** Fills the table from the right input. Returns whether it stopped for want of room. */
  private build(): bool {
    const table = this.table;
    table.clear();
    do {
      const count = this.rightFeed.next();
      if (count === 0) return false;
      const columns = this.rightFeed.columns;
      const mayNotMatch = this.mayNotMatch(columns);
      // The keys that earlier batches brought are found all at once, so that their cache misses overlap.
      table.findAll(this.hashes, columns, count, this.firsts);
      for (let row: u32 = 0; row < count && !Fault.raised; row++) {
        if (mayNotMatch && this.hasUnknownKey(columns, row)) continue;
        let first = load<TableEntry | null>(this.firsts + (row << 2));
        if (!first) first = table.find(this.hashAt(row), columns, row);
        if (!first) {
          table.add(this.hashAt(row), columns, row);
        } else if (!this.wantsOnePair) {
          const entry = table.makeEntry(columns, row);
          if (!entry) return false;
          entry.link = first.link;
          first.link = changetype<usize>(entry);
          this.hasChains = true;
        }
      }
    } while (table.size < this.budget && !Fault.raised);
    return !Fault.raised;
  }

  private deal(feed: Feed, parts: Partitions): bool {
    for (let count = feed.next(); count > 0; count = feed.next()) {
      feed.columns.hash(this.keyCount, count, 0, this.hashes);
      for (let row: u32 = 0; row < count; row++)
        if (!Row.send(feed.columns, row, parts.of(this.hashAt(row)))) return false;
    }
    return !Fault.raised && parts.rest();
  }

  private partition(): bool {
    const leftParts = Partitions.create(this.space);
    const rightParts = Partitions.create(this.space);
    if (!leftParts || !rightParts) return false;
    for (let index: u32 = 0; index < this.table.count; index++) {
      const first = this.table.entryAt(index);
      const hash = Row.hash(this.table.rowOf(first), this.rightFeed.columns, this.keyCount);
      for (let entry = changetype<usize>(first); entry !== 0; entry = changetype<TableEntry>(entry).link) {
        const row = this.table.rowOf(changetype<TableEntry>(entry));
        if (!rightParts.of(hash).write(row, Row.size(row))) return false;
      }
    }
    this.table.clear();
    this.leftParts = leftParts;
    this.rightParts = rightParts;
    return this.deal(this.rightFeed, rightParts) && this.deal(this.leftFeed, leftParts) && this.beginPass();
  }

  /** Goes on to the next tableful of this partition, or to the next partition. Returns false if there is none. */
  private beginPass(): bool {
    const leftParts = this.leftParts;
    const rightParts = this.rightParts;
    if (!leftParts || !rightParts || Fault.raised) return false;
    if (!this.hasLaterPass) {
      if (leftParts.nextIndex > 0) {
        leftParts.at(leftParts.nextIndex - 1).clear();
        rightParts.at(leftParts.nextIndex - 1).clear();
      }
      if (leftParts.nextIndex === PARTITION_COUNT || !this.rightFeed.switchTo(rightParts.at(leftParts.nextIndex++)))
        return false;
      this.partMatched.length = 0;
    }
    this.build();
    this.hasLaterPass = rightParts.at(leftParts.nextIndex - 1).hasMore;
    this.readCount = 0;
    return !Fault.raised && this.leftFeed.switchTo(leftParts.at(leftParts.nextIndex - 1));
  }

  private readLeft(): bool {
    if (!this.isBuilt) {
      this.isBuilt = true;
      if (this.build() ? !this.partition() : Fault.raised) return false;
      if (this.needsMatch && !this.leftParts && this.table.count === 0) return false;
    }
    let count = this.leftFeed.next();
    while (count === 0) {
      if (!this.beginPass()) return false;
      count = this.leftFeed.next();
    }
    this.left = this.leftFeed.columns;
    this.leftCount = count;
    this.row = 0;
    // The table has no unknown keys unless they may match, so the left's need no test.
    this.table.findAll(this.hashes, this.left, count, this.firsts);
    if (this.hasChains && this.table.size > CACHED_BYTES) warmChains(this.firsts, count, this.rightRows);
    if (this.unhinted && !this.leftParts) this.considerHint(count);
    return !Fault.raised && this.findFlags(count);
  }

  /** A hint costs a pass over the table, so it waits until as many rows have missed. They must be most of those tried. */
  private considerHint(count: u32): void {
    for (let row: u32 = 0; row < count; row++) this.foundCount += <u32>(load<usize>(this.firsts + (row << 2)) !== 0);
    this.triedCount += count;
    const table = this.table;
    const reader = this.unhinted;
    if (!reader || this.triedCount < max(HINT_TRIAL, table.count)) return;
    if (this.foundCount < this.triedCount >> 1) {
      hintKeys(reader, this.left, this.keyCount, table, this.space, this.budget - min(table.size, this.budget));
      this.unhinted = null;
    }
    this.triedCount = 0;
    this.foundCount = 0;
  }

  /** Flags outlive their batch only if another pass will want them. */
  private findFlags(count: u32): bool {
    const flags = this.partMatched;
    if (this.readCount === flags.length) {
      if (!this.hasLaterPass) this.readCount = 0;
      flags.length = this.readCount;
      if (flags.extend(count) === 0) return false;
      memory.fill(flags.start + this.readCount, 0, count);
    }
    this.matched = flags.start + this.readCount;
    this.readCount += count;
    return true;
  }

  private probe(): u32 {
    const count = this.hasChains ? this.pairWithChains() : this.pairWithFirsts();
    if (!this.wantsOnePair) Row.scatter(this.rightRows, count, this.right);
    return count;
  }

  /** No left row has two pairs, so a batch's fit a batch. It touches no entry, and branches on none. */
  private pairWithFirsts(): u32 {
    const firsts = this.firsts;
    const pairRows = this.pairRows;
    const rightRows = this.rightRows;
    const rowOffset = this.table.rowOf(changetype<TableEntry>(0));
    const leftCount = this.leftCount;
    let at: u32 = 0;
    for (let row = this.row; row < leftCount; row++) {
      const entry = load<usize>(firsts + (row << 2));
      store<u32>(pairRows + at, row);
      store<usize>(rightRows + at, entry + rowOffset);
      at += (<u32>(entry !== 0)) << 2;
    }
    this.row = leftCount;
    return at >> 2;
  }

  private pairWithChains(): u32 {
    const table = this.table;
    let count: u32 = 0;
    let row = this.row;
    let entry = this.entry;
    const leftCount = this.leftCount;
    const givesPairs = this.givesPairs;
    while (row < leftCount && count < BATCH_ROWS) {
      if (!givesPairs && this.isSettled(row)) entry = 0;
      else if (entry === 0) entry = load<usize>(this.firsts + (row << 2));
      for (; entry !== 0 && count < BATCH_ROWS; entry = changetype<TableEntry>(entry).link) {
        store<u32>(this.pairRows + (count << 2), row);
        store<usize>(this.rightRows + (count++ << 2), table.rowOf(changetype<TableEntry>(entry)));
      }
      if (entry === 0) row++;
    }
    this.row = row;
    this.entry = entry;
    return count;
  }
}
