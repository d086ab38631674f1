// A join that looks each left row's matches up in a stored relation.

import { Fault } from '../../os/fault';
import { Pager } from '../../storage/pager';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { BATCH_ROWS, makeRowList } from '../../vector/vector';
import { KeyRange } from '../read/key-range';
import { Reader } from '../read/reader';
import { Join } from './join';
import { Source } from './operator';

@unmanaged
export class IndexJoin extends Join {
  private input: Source;
  private reader: Reader;
  private range: KeyRange;
  /** The left row that the range is set for, plus one. */
  private nextRow: u32;
  /** The serials that have been looked up, the left row of each, and how many have been used. */
  private serials: usize;
  private owners: usize;
  private serialCount: u32;
  private usedCount: u32;
  private listedAt: u64;

  static parse(input: Source): Source {
    const join = Program.space.make<IndexJoin>();
    const reader = Reader.parse();
    if (Fault.raised) return join;
    join.nextLeft = (self: Join): bool => changetype<IndexJoin>(self).readLeft();
    join.propose = (self: Join): u32 => changetype<IndexJoin>(self).lookUp();
    join.input = input;
    join.reader = reader;
    join.range = KeyRange.parse(reader.relation, input.columns);
    join.serials = Program.space.take(BATCH_ROWS << 3);
    join.owners = makeRowList();
    join.parseOutput(input.columns.parseSubset(), reader.columns);
    return join;
  }

  private readLeft(): bool {
    this.leftCount = this.input.next();
    this.nextRow = 0;
    this.range.isExhausted = true;
    memory.fill(this.matched, 0, this.leftCount);
    return this.leftCount > 0 && this.range.values.evaluate(this.leftCount);
  }

  /** Returns false if the batch has no more serials. */
  private listSerials(): bool {
    const range = this.range;
    const relation = this.reader.relation;
    this.serialCount = 0;
    this.usedCount = 0;
    this.listedAt = Pager.changeCount;
    while (this.serialCount < BATCH_ROWS && !Fault.raised) {
      if (range.isExhausted || this.isSettled(this.nextRow - 1)) {
        if (this.nextRow === this.leftCount || !range.begin(relation, this.nextRow++)) break;
      }
      const count = range.fill(relation, this.serials + (this.serialCount << 3), BATCH_ROWS - this.serialCount);
      for (let left = count; left > 0; left--) store<u32>(this.owners + (this.serialCount++ << 2), this.nextRow - 1);
    }
    return this.serialCount > 0 && !Fault.raised;
  }

  private lookUp(): u32 {
    const visitCount = Pool.visitCount;
    const reader = this.reader;
    let count: u32 = 0;
    while (
      count === 0 &&
      !Fault.raised &&
      reader.resume() &&
      (this.usedCount < this.serialCount || this.listSerials())
    ) {
      const first = this.usedCount;
      this.usedCount += reader.addListed(
        this.serials + (first << 3),
        this.serialCount - first,
        this.listedAt === Pager.changeCount,
      );
      count = reader.finish(true);
      for (let row: u32 = 0; row < count; row++) {
        store<u32>(this.pairRows + (row << 2), load<u32>(this.owners + ((first + reader.records.view(row).tag) << 2)));
      }
    }
    this.right.copy(reader.columns, count);
    this.pageCount += Pool.visitCount - visitCount;
    return count;
  }
}
