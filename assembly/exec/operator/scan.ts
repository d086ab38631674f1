import { AccessPath, Limit } from '../../abi';
import { SerialSet } from '../../access/heap/serial-set';
import { Fault } from '../../os/fault';
import { Pager } from '../../storage/pager';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { BATCH_ROWS, Columns } from '../../vector/vector';
import { KeyRange } from '../read/key-range';
import { Reader } from '../read/reader';
import { Source } from './operator';

/** Batches start at the size that the program asks for and grow, so that a query which wants few rows reads few pages. */
const GROWTH: u32 = 4;

function makeSerialSet(): SerialSet {
  return changetype<SerialSet>(Program.space.buffer(offsetof<SerialSet>()));
}

/** Reads a range whose values are the same for every row. */
export function parseFixedRange(reader: Reader): KeyRange {
  const range = KeyRange.parse(reader.relation, Columns.create(0));
  if (!Fault.raised && range.values.evaluate(1)) range.begin(reader.relation, 0);
  return range;
}

@unmanaged
export class Scan extends Source {
  private reader: Reader;
  private batchRows: u32;
  private range: KeyRange | null;
  /** Without a range: the serial to go on from, or 0 at the end. */
  private nextSerial: u64;
  /** For a sample: the serials from one page that is read to the next. */
  private sampleStride: u64;
  /** With a range: the serials that it gave last, and how many have been used. */
  private serials: usize;
  private serialCount: u32;
  private usedCount: u32;
  private listedAt: u64;
  /** The serials that are in all the other ranges, if there are others. */
  private common: SerialSet | null;
  /** The serials that a directory has given. A tuple that is replaced may move ahead in it, and be met again. */
  private given: SerialSet;

  static parse(): Source {
    const visitCount = Pool.visitCount;
    const scan = Program.space.make<Scan>();
    const reader = Reader.parse();
    const batchRows = Program.word();
    const path = Program.below(AccessPath.Ranges + 1);
    if (Fault.raised) return scan;
    scan.produce = (self: Source): u32 => changetype<Scan>(self).read();
    scan.columns = reader.columns;
    scan.reader = reader;
    scan.batchRows = min(max<u32>(batchRows, 1), BATCH_ROWS);
    scan.nextSerial = 1;
    if (path === AccessPath.Sample) scan.sampleStride = reader.endSerial / max<u32>(Program.word(), 1) + 1;
    if (path === AccessPath.Ranges) scan.parseRanges();
    scan.pageCount = Pool.visitCount - visitCount;
    return scan;
  }

  /** All ranges but the last are read at once. The last gives the order. */
  private parseRanges(): void {
    this.serials = Program.space.take(BATCH_ROWS << 3);
    this.given = makeSerialSet();
    for (let others = Program.count(); others > 0 && !Fault.raised; others--)
      this.intersect(parseFixedRange(this.reader));
    if (Fault.raised) return;
    const range = parseFixedRange(this.reader);
    const skipped = Program.wide();
    const sumCount = Program.below(Limit.DirectorySums + 1);
    this.range = range;
    if (skipped > 0 && !Fault.raised && Program.expect(range.isCounted, 'only a counted directory can skip, at word #'))
      range.skip(this.reader.relation, skipped, sumCount);
  }

  private intersect(range: KeyRange): void {
    const common = makeSerialSet();
    const before = this.common;
    while (!Fault.raised && !range.isExhausted) {
      const count = range.fill(this.reader.relation, this.serials, BATCH_ROWS);
      for (let at = this.serials; at < this.serials + (count << 3); at += 8)
        if (!before || before.has(load<u64>(at))) common.add(load<u64>(at));
    }
    if (before) before.dispose();
    this.common = common;
  }

  private read(): u32 {
    const visitCount = Pool.visitCount;
    const range = this.range;
    let count: u32 = 0;
    while (
      count === 0 &&
      !Fault.raised &&
      this.reader.resume() &&
      (range ? this.addFromRange(range) : this.addStored())
    ) {
      count = this.reader.finish(!this.isReadAtOnce);
      this.batchRows = min(BATCH_ROWS, this.batchRows * GROWTH);
    }
    this.pageCount += Pool.visitCount - visitCount;
    return count;
  }

  private addStored(): bool {
    const from = this.nextSerial;
    if (from === 0) return false;
    const isSample = this.sampleStride !== 0;
    const next = this.reader.addStored(from, isSample ? BATCH_ROWS : this.batchRows, isSample ? 1 : u32.MAX_VALUE);
    this.nextSerial = next === 0 ? next : max(next, from + this.sampleStride);
    return true;
  }

  private addFromRange(range: KeyRange): bool {
    if (this.usedCount === this.serialCount) {
      if (range.isExhausted) return false;
      this.serialCount = this.sift(range, range.fill(this.reader.relation, this.serials, this.batchRows));
      this.usedCount = 0;
      this.listedAt = Pager.changeCount;
    }
    this.usedCount += this.reader.addListed(
      this.serials + (this.usedCount << 3),
      this.serialCount - this.usedCount,
      this.listedAt === Pager.changeCount,
    );
    return true;
  }

  private sift(range: KeyRange, count: u32): u32 {
    const common = this.common;
    const remembers = range.directory !== null && !(range.isExhausted && this.given.isEmpty);
    if (!common && !remembers) return count;
    let kept: u32 = 0;
    for (let at = this.serials; at < this.serials + (count << 3); at += 8) {
      const serial = load<u64>(at);
      if ((!common || common.has(serial)) && (!remembers || this.given.add(serial)))
        store<u64>(this.serials + (kept++ << 3), serial);
    }
    return kept;
  }
}
