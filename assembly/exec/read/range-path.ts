// The entries that a scan takes from ranges: those of one range that are in some others too, or those of several in
// turn. No tuple is listed twice, though it may be in two ranges, or be replaced and so move ahead in a directory.

import { Limit } from '../../abi';
import { SerialSet } from '../../access/heap/serial-set';
import { Fault } from '../../os/fault';
import { Relation } from '../../relation/relation';
import { Pager } from '../../storage/pager';
import { Program } from '../../vector/program';
import { BATCH_ROWS } from '../../vector/vector';
import { KeyRange } from './key-range';
import { Listing } from './listing';
import { Reader } from './reader';

function makeSerialSet(): SerialSet {
  return changetype<SerialSet>(Program.space.buffer(offsetof<SerialSet>()));
}

function parseRanges(relation: Relation): KeyRange | null {
  let first: KeyRange | null = null;
  let last: KeyRange | null = null;
  for (let left = Program.count(); left > 0 && !Fault.raised; left--) {
    const range = KeyRange.parseFixed(relation);
    if (last) last.next = range;
    else first = range;
    last = range;
  }
  return first;
}

@unmanaged
export class RangePath {
  listing: Listing;
  private reader: Reader;
  /** The range that is being read, with the rest after it; null at the end. */
  private range: KeyRange | null;
  private isUnion: bool;
  /** The other ranges, and the serials that are in all of them. */
  private others: KeyRange | null;
  private common: SerialSet | null;
  private skipped: u64;
  private sumCount: u32;
  private given: SerialSet;
  private beganAt: u64;

  static parse(reader: Reader, isUnion: bool): RangePath {
    const path = Program.space.make<RangePath>();
    const listing = Listing.create(reader);
    const given = makeSerialSet();
    if (Fault.raised) return path;
    path.listing = listing;
    path.reader = reader;
    path.given = given;
    path.isUnion = isUnion;
    const ranges = parseRanges(reader.relation);
    if (!isUnion) path.parseLast(ranges);
    else if (Program.expect(ranges !== null, 'the union at word # has no range')) path.range = ranges;
    if (!Fault.raised) listing.coverBy(path.range);
    return path;
  }

  /** As the query opens. The other ranges are read at once. */
  start(): void {
    const relation = this.reader.relation;
    this.beganAt = Pager.changeCount;
    for (let other = this.others; other && other.beginFixed(relation); other = changetype<KeyRange>(other).next)
      this.intersect(other);
    for (let range = this.range; range && !Fault.raised; range = changetype<KeyRange>(range).next)
      if (range.beginFixed(relation) && this.skipped > 0) range.skip(relation, this.skipped, this.sumCount);
  }

  /** Sees that the listing has entries to read, or has had its turn. Returns false at the end. Ends the step. */
  list(capacity: u32, isDrained: bool): bool {
    const listing = this.listing;
    if (!listing.isUsedUp) return true;
    let range = this.range;
    if (!range) return false;
    // One range's entries are remembered only when more are asked for, and if there can be a change in between.
    if (!this.isUnion && !isDrained && range.directory)
      for (let index: u32 = 0; index < listing.count; index++) this.given.add(listing.serialAt(index));
    listing.clear();
    while (range && listing.count < capacity && !Fault.raised && range.open(this.reader.relation)) {
      const first = listing.count;
      range.fill(this.reader.relation, listing, capacity - first);
      if (this.isUnion || this.common || this.beganAt !== Pager.changeCount) this.sift(first);
      listing.accept(range);
      if (!range.isExhausted) break;
      range = range.next;
    }
    this.range = range;
    return true;
  }

  private parseLast(others: KeyRange | null): void {
    if (Fault.raised) return;
    const range = KeyRange.parseFixed(this.reader.relation);
    this.others = others;
    this.range = range;
    this.skipped = Program.wide();
    this.sumCount = Program.below(Limit.DirectorySums + 1);
    if (others) this.common = makeSerialSet();
    if (this.skipped > 0 && !Fault.raised)
      Program.expect(range.isCounted, 'only a counted directory can skip, at word #');
  }

  /** The set of given serials, which is empty as yet, takes the new common ones, and then the two change places. */
  private intersect(range: KeyRange): void {
    const listing = this.listing;
    const before = changetype<SerialSet>(this.common);
    const common = this.given;
    listing.clear();
    while (!Fault.raised && !range.isExhausted && range.open(this.reader.relation)) {
      range.fill(this.reader.relation, listing, BATCH_ROWS);
      for (let index: u32 = 0; index < listing.count; index++)
        if (range === this.others || before.has(listing.serialAt(index))) common.add(listing.serialAt(index));
      listing.clear();
    }
    before.clear();
    before.dispose();
    this.given = before;
    this.common = common;
  }

  private sift(first: u32): void {
    const listing = this.listing;
    const common = this.common;
    let kept = first;
    for (let index = first; index < listing.count; index++) {
      const serial = listing.serialAt(index);
      if (common && !common.has(serial)) continue;
      if (this.isUnion ? this.given.add(serial) : !this.given.has(serial)) listing.move(index, kept++);
    }
    listing.count = kept;
  }
}
