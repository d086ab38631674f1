import { Limit, ValueType } from '../../abi';
import { Fault } from '../../os/fault';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { Sum } from '../../vector/sum';
import { Columns, Vector } from '../../vector/vector';
import { KeyRange } from '../read/key-range';
import { Reader } from '../read/reader';
import { Source } from './operator';

/**
 * One row about a range, from its tree alone: the count of its entries, and for each value that a counted directory
 * sums, the count of those that are not null, their sum and their average. Other trees give an estimate of the count.
 */
@unmanaged
export class Tally extends Source {
  private reader: Reader;
  private range: KeyRange;
  private sumCount: u32;
  /** A bit for each sum. */
  private reals: u32;
  private wanted: u32;

  static parse(): Source {
    const tally = Program.space.make<Tally>();
    const reader = Reader.parse();
    if (Fault.raised) return tally;
    const range = KeyRange.parseFixed(reader.relation);
    if (Fault.raised) return tally;
    tally.start = (self: Source): void => changetype<Tally>(self).add();
    tally.produce = (self: Source): u32 => <u32>(self.rowCount === 0);
    tally.reader = reader;
    tally.range = range;
    tally.sumCount = Program.below(range.isCounted ? Limit.DirectorySums + 1 : 1);
    for (let sum: u32 = 0; sum < tally.sumCount; sum++) {
      tally.reals |= (<u32>Program.flag()) << sum;
      tally.wanted |= (<u32>Program.flag()) << sum;
    }
    const columns = Columns.create(1 + 3 * tally.sumCount);
    for (let index: u32 = 0; !Fault.raised && index < columns.count; index++) {
      const isReal = index > 0 && (index % 3 === 0 || (index % 3 === 2 && (tally.reals >> (index / 3)) & 1));
      columns.put(index, Vector.create(isReal ? ValueType.Real : ValueType.Integer, true, true));
    }
    tally.columns = columns;
    Program.expect(!range.isOneKey, 'the range that ends at word # is one key');
    return tally;
  }

  private add(): void {
    const visitCount = Pool.visitCount;
    const relation = this.reader.relation;
    const columns = this.columns;
    if (!this.reader.start() || !this.range.beginFixed(relation)) return;
    const total = this.range.total(relation, this.range.isCounted ? this.sumCount : -1, this.reals);
    columns.at(0).set(0, total.count, false);
    for (let index: u32 = 0; index < this.sumCount; index++) {
      const sum = total.sum(index);
      const type = columns.at(3 * index + 2).type;
      columns.at(3 * index + 1).set(0, sum.count, false);
      sum.finish(type, true, columns.at(3 * index + 3), 0);
      // A sum that nobody wants must not overflow.
      if (!((this.wanted >> index) & 1)) memory.fill(changetype<usize>(sum), 0, offsetof<Sum>());
      sum.finish(type, false, columns.at(3 * index + 2), 0);
    }
    this.pageCount = Pool.visitCount - visitCount;
  }
}
