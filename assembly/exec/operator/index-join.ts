// A join that looks each left row's matches up in a stored relation. Its rows are in the order of the left input.
//
// A join that gives pairs goes through a batch once. A semi- or anti-join goes through it in rounds: each takes a few
// entries of the rows that are still in doubt, beyond those that the rounds before it took, and more than they did.

import { JoinKind } from '../../abi';
import { Fault } from '../../os/fault';
import { Relation } from '../../relation/relation';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { BATCH_ROWS, makeRowList } from '../../vector/vector';
import { KeyRange } from '../read/key-range';
import { Listing } from '../read/listing';
import { Reader } from '../read/reader';
import { Join } from './join';
import { GROWTH, Source } from './operator';

const NOWHERE: u32 = u32.MAX_VALUE;
const LEAST_ROOM: u32 = 16;
/** The entries of each row in the first round, if a condition may refuse some. */
const FIRST_CANDIDATES: u32 = 2;

@unmanaged
export class IndexJoin extends Join {
  private input: Source;
  private reader: Reader;
  private range: KeyRange;
  /** The most entries that are taken of one row's range. */
  private most: u64;
  /** Whether the entries after those are taken too, for as long as they have the key of the last. */
  private takesTies: bool;
  private listing: Listing;
  /** The left row of each entry. */
  private owners: usize;
  /** The entries that the next listing may have. A row that has none counts as one, since a left join gives it. */
  private room: u32;
  /** The first left row whose entries this round has not all listed, and how many its range has given. */
  private row: u32;
  private takenCount: u64;
  private isInRange: bool;
  private isAmongTies: bool;
  /** This round takes each row's entries from the one rank up to the other. */
  private roundStart: u64;
  private roundEnd: u64;
  /** For each left row, whether its range has no more to give. */
  private spent: usize;
  private needsRound: bool;

  static parse(input: Source, hasMost: bool): Source {
    const join = Program.space.make<IndexJoin>();
    const reader = Reader.parse();
    if (Fault.raised) return join;
    join.input = input;
    join.reader = reader;
    join.range = KeyRange.parse(reader.relation, input.columns);
    join.listing = Listing.create(reader);
    join.owners = makeRowList();
    join.spent = Program.space.take(BATCH_ROWS);
    join.parseOutput(input.columns.parseSubset(), reader.columns, true);
    join.start = (self: Source): void => {
      changetype<IndexJoin>(self).reader.start();
    };
    join.produce = (self: Source): u32 => changetype<IndexJoin>(self).lookUp();
    join.most = hasMost ? Program.wide() : u64.MAX_VALUE;
    join.takesTies = hasMost && Program.flag();
    if (join.takesTies)
      Program.expect(join.givesPairs && join.range.directory !== null, 'the join that ends at word # can have no ties');
    if (!Fault.raised) join.listing.coverBy(join.range);
    return join;
  }

  private lookUp(): u32 {
    let count: u32 = 0;
    while (count === 0 && !Fault.raised && (this.leftCount > 0 || this.readLeft())) {
      const visitCount = Pool.visitCount;
      if (this.listing.isUsedUp && this.row === this.leftCount && !this.beginRound()) count = this.finishBatch();
      else if (this.reader.resume()) count = this.match();
      this.pageCount += Pool.visitCount - visitCount;
    }
    return count;
  }

  private readLeft(): bool {
    const count = this.input.next();
    if (count === 0) return false;
    this.leftCount = count;
    this.room = max(this.room, max(count, LEAST_ROOM));
    this.row = 0;
    this.roundStart = 0;
    const isSure = this.wantsOnePair && !this.reader.hasCondition;
    this.roundEnd = this.givesPairs ? this.most : min<u64>(this.most, isSure ? 1 : FIRST_CANDIDATES);
    for (let row: u32 = 0; row < count; row += 8) {
      store<u64>(this.matched + row, 0);
      store<u64>(this.spent + row, 0);
    }
    return this.range.values.evaluate(count);
  }

  private beginRound(): bool {
    if (!this.needsRound) return false;
    this.needsRound = false;
    this.row = 0;
    this.roundStart = this.roundEnd;
    this.roundEnd = min(this.most, this.roundEnd * GROWTH);
    return true;
  }

  private match(): u32 {
    const listing = this.listing;
    if (listing.isUsedUp) this.list();
    let count = listing.read(true);
    for (let row: u32 = 0; row < count; row++)
      store<u32>(this.pairRows + (row << 2), load<u32>(this.owners + (listing.entryOf(row) << 2)));
    if (this.kind !== JoinKind.Left) return count > 0 ? this.sift(count) : 0;
    this.right.copy(this.reader.columns, count);
    if (count > 0) count = this.sift(count);
    return this.addUnmatched(count, listing.isUsedUp ? this.row : load<u32>(this.owners + (listing.usedCount << 2)));
  }

  private list(): void {
    const listing = this.listing;
    const range = this.range;
    const relation = this.reader.relation;
    let room = this.room;
    // Where the entries of the row before begin, if they are all in this listing and can be used again.
    let before = NOWHERE;
    listing.clear();
    range.open(relation);
    while (room > 0 && this.row < this.leftCount && !Fault.raised) {
      const row = this.row;
      const first = listing.count;
      if (this.isSettled(row) || load<bool>(this.spent + row)) {
        before = NOWHERE;
        this.endRow();
        continue;
      }
      if (before !== NOWHERE && first - before <= room && range.repeatsAt(row)) {
        for (let entry = before; entry < first; entry++) listing.move(entry, listing.count++);
        store<bool>(this.spent + row, load<bool>(this.spent + row - 1));
        before = first;
        this.endRow();
      } else {
        const isFresh = !this.isInRange;
        // Reading a key uses it up.
        before = this.take(relation, room) && isFresh && listing.keys === 0 ? first : NOWHERE;
      }
      room -= max<u32>(listing.count - first, 1);
      for (let entry = first; entry < listing.count; entry++) store<u32>(this.owners + (entry << 2), row);
    }
    listing.accept(range);
    if (room === 0) this.room = min(BATCH_ROWS, this.room * GROWTH);
  }

  /** Lists entries of the present row. Returns whether they are its last of this round, and then goes on to the next. */
  @inline private take(relation: Relation, room: u32): bool {
    const listing = this.listing;
    const range = this.range;
    const first = listing.count;
    if (!this.isInRange) {
      if (!range.begin(relation, this.row)) return false;
      this.isInRange = true;
      this.isAmongTies = false;
      this.takenCount = 0;
    }
    if (this.isAmongTies) {
      range.fill(relation, listing, room);
      if (range.isExhausted) this.endRow();
      return range.isExhausted;
    }
    for (let isRepeat = true; isRepeat; ) {
      // What earlier rounds took is listed again and dropped.
      isRepeat = this.takenCount < this.roundStart && !range.isExhausted;
      listing.count = first;
      range.fill(
        relation,
        listing,
        <u32>min<u64>(room, (isRepeat ? this.roundStart : this.roundEnd) - this.takenCount),
      );
      this.takenCount += listing.count - first;
    }
    if (this.takesTies && this.takenCount === this.most && this.most > 0 && !range.isExhausted) {
      this.isAmongTies = range.keepOnlyTies();
      return false;
    }
    if (range.isExhausted || this.takenCount === this.most) store<bool>(this.spent + this.row, true);
    else if (this.takenCount === this.roundEnd) this.needsRound = true;
    else return false;
    this.endRow();
    return true;
  }

  @inline private endRow(): void {
    this.row++;
    this.isInRange = false;
  }
}
