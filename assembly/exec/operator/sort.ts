// A stable sort that reads all its input before it gives a row; with no keys, it does only that. What does not fit the
// budget goes out as sorted runs, to be merged. If only the first rows are wanted, the rest are dropped on the way.

import { Arena } from '../../os/arena';
import { Buffer } from '../../os/buffer';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { KeySorter, SortEntry } from '../../relation/key-sorter';
import { ScratchStream } from '../../storage/scratch';
import { Workspace } from '../../storage/workspace';
import { appendOrdered } from '../../vector/ordered-key';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { BATCH_BYTES, BATCH_ROWS, Columns, makeRowList } from '../../vector/vector';
import { Contenders } from './contenders';
import { MAX_MERGED_RUNS, Merge } from './merge';
import { parseBudget, Source, Stage } from './operator';

/** Rows are dropped once there are this many, and twice as many as are wanted. */
const LEAST_EXCESS: u32 = 256;

function makeSorter(): KeySorter {
  const space = Program.space;
  const sorter = space.make<KeySorter>();
  if (!Fault.raised) sorter.use(space.arena(), space.buffer(), space.buffer());
  return sorter;
}

function sizeOf(entry: SortEntry): u32 {
  return entry.payload + Row.size(entry.payload) - changetype<usize>(entry);
}

@unmanaged
export class Sort extends Stage {
  private space: Workspace;
  private kept: Columns;
  private keys: Columns;
  /** A flag for each key. */
  private descending: usize;
  private budget: u32;
  private limit: u64;
  private sorter: KeySorter;
  private spareSorter: KeySorter;
  private key: Buffer;
  /** Once `limit` rows are known to come no later than this key, no row that does not precede it is wanted. */
  private cutoff: Buffer;
  private hasCutoff: bool;
  private contenders: Contenders | null;
  private runs: Buffer;
  private merge: Merge | null;
  private merged: Arena;
  private rows: usize;
  private isRead: bool;

  static parse(input: Source): Source {
    const space = Program.space;
    const sort = space.make<Sort>();
    const keys = input.columns.parseSubset();
    if (Fault.raised) return sort;
    sort.produce = (self: Source): u32 => changetype<Sort>(self).give();
    sort.space = space;
    sort.input = input;
    input.isReadAtOnce = true;
    input.isDrained = true;
    sort.keys = keys;
    sort.descending = space.take(keys.count);
    for (let index: u32 = 0; !Fault.raised && index < keys.count; index++)
      store<bool>(sort.descending + index, Program.flag());
    sort.budget = parseBudget();
    sort.limit = Program.wide();
    sort.kept = input.columns.parseSubset();
    sort.columns = sort.kept.duplicate();
    sort.sorter = makeSorter();
    sort.spareSorter = makeSorter();
    sort.key = space.buffer();
    sort.cutoff = space.buffer();
    sort.runs = space.buffer();
    sort.merged = space.arena();
    sort.rows = makeRowList();
    if (keys.count > 0 && sort.limit - 1 < BATCH_ROWS) sort.contenders = Contenders.create(<u32>sort.limit);
    return sort;
  }

  private add(row: u32): bool {
    const key = this.key;
    const cutoff = this.cutoff;
    key.length = 0;
    for (let index: u32 = 0; index < this.keys.count; index++) {
      const vector = this.keys.at(index);
      if (!appendOrdered(key, vector.type, vector.cell(row), vector.isNull(row), load<bool>(this.descending + index)))
        return false;
      // No value's bytes begin another's, so the first key that differs decides.
      if (this.hasCutoff && Bytes.compare(key.start, key.length, cutoff.start, cutoff.length) >= 0) return true;
    }
    if (this.hasCutoff && this.keys.count === 0) return true;
    const payload = this.sorter.add(key.start, key.length, Row.measure(this.kept, row));
    if (payload === 0) return false;
    Row.write(this.kept, row, payload);
    if (this.sorter.size >= this.budget) return this.writeRun();
    return this.sorter.count < LEAST_EXCESS || this.sorter.count >> 1 < this.limit || this.dropExcess();
  }

  private dropExcess(): bool {
    const full = this.sorter;
    if (!full.sort()) return false;
    this.sorter = this.spareSorter;
    this.spareSorter = full;
    for (let index: u32 = 0; index < this.limit; index++) {
      const entry = full.at(index);
      const payload = this.sorter.add(entry.key, entry.length, Row.size(entry.payload));
      if (payload === 0) return false;
      Bytes.copy(payload, entry.payload, Row.size(entry.payload));
    }
    const last = full.at(<u32>this.limit - 1);
    if (!this.cutoff.assign(last.key, last.length)) return false;
    this.hasCutoff = true;
    full.clear();
    return true;
  }

  /** Returns null after a fault. */
  private addRun(): ScratchStream | null {
    const run = this.space.stream();
    const listed = this.runs.extend(4);
    if (Fault.raised) return null;
    store<ScratchStream>(listed, run);
    return run;
  }

  private writeRun(): bool {
    const run = this.sorter.sort() ? this.addRun() : null;
    if (!run) return false;
    for (let index: u32 = 0; index < min<u64>(this.sorter.count, this.limit); index++) {
      this.sorter.warm(index);
      const entry = this.sorter.at(index);
      if (!run.write(changetype<usize>(entry), sizeOf(entry))) return false;
    }
    this.sorter.clear();
    return run.rest();
  }

  /** Merges neighbouring runs into longer ones, until there are few enough to merge at once. */
  private reduceRuns(): bool {
    while (this.runs.length > MAX_MERGED_RUNS << 2) {
      const oldSize = this.runs.length;
      for (let first: u32 = 0; first < oldSize; first += MAX_MERGED_RUNS << 2) {
        const merge = Merge.create(this.space, this.runs.start + first, min(MAX_MERGED_RUNS, (oldSize - first) >> 2));
        const run = this.addRun();
        if (!merge || !run) return false;
        while (!merge.isEmpty) if (!run.write(merge.least.start, merge.least.length) || !merge.pop()) return false;
        if (!run.rest()) return false;
      }
      this.runs.length -= oldSize;
      memory.copy(this.runs.start, this.runs.start + oldSize, this.runs.length);
    }
    return true;
  }

  private readInput(): bool {
    this.isRead = true;
    for (let count = this.input.next(); count > 0; count = this.input.next()) {
      const contenders = this.input.rowCount > this.limit ? this.contenders : null;
      if (contenders) count = contenders.select(this.keys.at(0), load<bool>(this.descending), count, this.rows);
      for (let index: u32 = 0; index < count; index++)
        if (!this.add(contenders ? load<u32>(this.rows + (index << 2)) : index)) return false;
    }
    if (Fault.raised || this.runs.length === 0) return !Fault.raised && this.sorter.sort();
    if ((this.sorter.count > 0 && !this.writeRun()) || !this.reduceRuns()) return false;
    this.merge = Merge.create(this.space, this.runs.start, this.runs.length >> 2);
    return !Fault.raised;
  }

  private give(): u32 {
    if (this.limit === 0 || (!this.isRead && !this.readInput())) return 0;
    const merge = this.merge;
    const wanted = <u32>min<u64>(this.growingBatchRows, this.limit - this.rowCount);
    let count: u32 = 0;
    if (merge) {
      this.merged.clear();
      for (; count < wanted && !merge.isEmpty && this.merged.size < BATCH_BYTES; count++) {
        const row = changetype<SortEntry>(merge.least.start).payload;
        const copy = this.merged.take(Row.size(row));
        if (copy === 0) return 0;
        Bytes.copy(copy, row, Row.size(row));
        store<usize>(this.rows + (count << 2), copy);
        if (!merge.pop()) return 0;
      }
    } else {
      const first = <u32>this.rowCount;
      count = min(wanted, this.sorter.count - first);
      for (let index: u32 = 0; index < count; index++) {
        this.sorter.warm(first + index);
        store<usize>(this.rows + (index << 2), this.sorter.at(first + index).payload);
      }
    }
    Row.scatter(this.rows, count, this.columns);
    return count;
  }
}
