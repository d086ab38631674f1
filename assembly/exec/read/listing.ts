// Entries on their way to being a reader's rows: from their keys if every range covers the reader, else from the heap.

import { Fault } from '../../os/fault';
import { Pager } from '../../storage/pager';
import { Program } from '../../vector/program';
import { BATCH_ROWS, makeRowList } from '../../vector/vector';
import { EntryBatch } from './entry-batch';
import { KeyRange } from './key-range';
import { Reader } from './reader';

@unmanaged
export class Listing extends EntryBatch {
  /** The entries that `read` has dealt with. */
  usedCount: u32;
  private reader: Reader;
  private isCovered: bool;
  private listedAt: u64;
  /** The entries that `accept` has seen. */
  private acceptedCount: u32;
  /** Of the last `read`: the entry that it began at and, if it was covered, the entries that passed. */
  private first: u32;
  private passed: usize;

  /** Only the serials are kept, unless `coverBy` is called. */
  static create(reader: Reader): Listing {
    const listing = Program.space.make<Listing>();
    const serials = Program.space.take(BATCH_ROWS << 3);
    if (Fault.raised) return listing;
    listing.reader = reader;
    listing.serials = serials;
    return listing;
  }

  /** Takes the rows from the keys if it can. `ranges` is a list of all the ranges whose entries will be read. */
  coverBy(ranges: KeyRange | null): void {
    let hasKeys = false;
    for (let range = ranges; range; range = changetype<KeyRange>(range).next) {
      const cover = range.findCover(this.reader);
      if (!cover) return;
      hasKeys = hasKeys || cover.partCount > 0;
    }
    this.isCovered = true;
    this.passed = makeRowList();
    if (!hasKeys) return;
    this.keys = Program.space.take(BATCH_ROWS << 3);
    this.keyBytes = Program.space.arena();
  }

  @inline get isUsedUp(): bool {
    return this.usedCount === this.count;
  }

  /** Before each use. The reader's last batch is lost. */
  clear(): void {
    this.count = 0;
    this.usedCount = 0;
    this.acceptedCount = 0;
    this.listedAt = Pager.changeCount;
    this.endSerial = this.reader.endSerial;
    if (this.keys !== 0) this.keyBytes.clear();
  }

  /** Says that the entries since the last call, which are of this range, are here to stay. */
  accept(range: KeyRange): void {
    const cover = range.cover;
    if (this.isCovered && cover && !Fault.raised) cover.read(this, this.acceptedCount);
    this.acceptedCount = this.count;
  }

  /** Makes the reader's next batch from some of the entries, and returns its count of rows. */
  read(copiesStrings: bool): u32 {
    const reader = this.reader;
    const first = this.usedCount;
    if (Fault.raised || first === this.count) return 0;
    this.first = first;
    if (this.isCovered) {
      this.usedCount = this.count;
      return reader.finishFilled(this.count, this.passed);
    }
    this.usedCount += reader.addListed(
      this.serials + (first << 3),
      this.count - first,
      this.listedAt === Pager.changeCount,
    );
    return reader.finish(copiesStrings);
  }

  /** The entry that a row of that batch came from. */
  @inline entryOf(row: u32): u32 {
    if (!this.isCovered) return this.first + this.reader.records.view(row).tag;
    return this.reader.hasCondition ? load<u32>(this.passed + (row << 2)) : row;
  }
}
