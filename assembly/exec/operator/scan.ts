import { AccessPath } from '../../abi';
import { Fault } from '../../os/fault';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { BATCH_ROWS } from '../../vector/vector';
import { RangePath } from '../read/range-path';
import { Reader } from '../read/reader';
import { GROWTH, Source } from './operator';

@unmanaged
export class Scan extends Source {
  private reader: Reader;
  /** Batches start at the size that the program asks for. */
  private batchRows: u32;
  private ranges: RangePath | null;
  /** Without ranges: the serial to go on from, or 0 at the end. */
  private nextSerial: u64;
  /** For a sample: the pages that it wants, and the serials from one that is read to the next. */
  private samplePages: u32;
  private sampleStride: u64;

  static parse(): Source {
    const scan = Program.space.make<Scan>();
    const reader = Reader.parse();
    const batchRows = Program.word();
    const path = <AccessPath>Program.below(AccessPath.Union + 1);
    if (Fault.raised) return scan;
    scan.start = (self: Source): void => changetype<Scan>(self).begin();
    scan.produce = (self: Source): u32 => changetype<Scan>(self).read();
    scan.columns = reader.columns;
    scan.reader = reader;
    scan.hintable = reader;
    scan.batchRows = min(max<u32>(batchRows, 1), BATCH_ROWS);
    scan.nextSerial = 1;
    if (path === AccessPath.Sample) scan.samplePages = max<u32>(Program.word(), 1);
    if (path >= AccessPath.Ranges) scan.ranges = RangePath.parse(reader, path === AccessPath.Union);
    return scan;
  }

  private begin(): void {
    const visitCount = Pool.visitCount;
    const ranges = this.ranges;
    if (!this.reader.start()) return;
    if (this.samplePages > 0) this.sampleStride = this.reader.endSerial / this.samplePages + 1;
    if (ranges) ranges.start();
    this.pageCount = Pool.visitCount - visitCount;
  }

  private read(): u32 {
    const visitCount = Pool.visitCount;
    const ranges = this.ranges;
    let count: u32 = 0;
    while (count === 0 && !Fault.raised && this.reader.resume()) {
      if (ranges ? !ranges.list(this.batchRows, this.isDrained) : !this.addStored()) break;
      count = ranges ? ranges.listing.read(!this.isReadAtOnce) : this.reader.finish(!this.isReadAtOnce);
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
}
