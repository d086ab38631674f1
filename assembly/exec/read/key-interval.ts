// A stretch of the keys of one tree, which shrinks as it is read. It holds no page, so the tree may change in between.

import { RuleFlag, Structure } from '../../abi';
import { structureOf } from '../../access/structure';
import { openKeyTree, serialAt } from '../../access/structure/key-order';
import { Cursor } from '../../access/tree/cursor';
import { RuleTuple } from '../../catalog/master-tuples';
import { DirectoryKey } from '../../directory/key';
import { Summaries, Summary } from '../../directory/summary';
import { Buffer } from '../../os/buffer';
import { Bytes } from '../../os/bytes';
import { damaged, Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation, SERIAL_SIZE } from '../../relation/relation';
import { Pool } from '../../storage/pool';
import { EntryBatch } from './entry-batch';

const cursor = new Cursor();
const summaries = new Summaries();
const key = new Key();
/** Whether the cursor has been on a leaf since `open`, which alone clears this. */
let isPlaced: bool = false;

function seek(target: Buffer): bool {
  isPlaced = isPlaced ? cursor.seekNear(target.start, target.length) : cursor.seek(target.start, target.length);
  return isPlaced;
}

@unmanaged
export class KeyInterval {
  /** Null for the primary key. */
  directory: RuleTuple | null;
  isExhausted: bool;
  protected isDescending: bool;
  /** Whether it is one whole primary key, which is `low`. */
  isOneKey: bool;
  /** What is left runs from `low` up to but not including `high`, if it has an end. */
  protected low: DirectoryKey;
  protected high: Buffer;
  protected hasEnd: bool;

  get isCounted(): bool {
    const directory = this.directory;
    return directory !== null && directory.has(RuleFlag.Counted);
  }

  /** Before any number of `fill`s, between which nothing changes and no other interval is read. */
  open(relation: Relation): bool {
    const directory = this.directory;
    isPlaced = false;
    if (directory) cursor.on(<u32>directory.rootPage, relation.rid);
    return directory !== null || relation.structure !== Structure.Indexed || openKeyTree(cursor, relation);
  }

  /** Adds `capacity` entries, or fewer if that exhausts the interval. Ends the step. */
  @inline fill(relation: Relation, into: EntryBatch, capacity: u32): void {
    Pool.nextStep();
    if (this.isExhausted || capacity === 0) return;
    this.isExhausted = true;
    if (this.isOneKey) this.addOne(relation, into);
    else this.addMany(into, capacity);
  }

  /** Of the whole interval, which is not one key. The other arguments are as for `Summaries.on`. Ends the step. */
  total(relation: Relation, sumCount: i32, reals: u32): Summary {
    this.open(relation);
    summaries.on(cursor.root, relation.rid, sumCount, reals);
    return summaries.total(this.low, this.isExhausted ? this.low : this.hasEnd ? this.high : null);
  }

  /** Takes the first entries off an interval of a counted directory. Ends the step. */
  skip(relation: Relation, count: u64, sumCount: i32): bool {
    const size = this.total(relation, sumCount, 0).count;
    if (this.isExhausted || count >= size) {
      this.isExhausted = true;
    } else if (
      summaries.keyAt(summaries.total(null, this.low).count + (this.isDescending ? size - count : count), key)
    ) {
      this.hasEnd = this.hasEnd || this.isDescending;
      (this.isDescending ? this.high : <Buffer>this.low).assign(key.start, key.length);
    }
    return !Fault.raised;
  }

  /** Just after a `fill` of a directory that left some: makes it the entries with the same values as the last added. */
  keepOnlyTies(): bool {
    // `high` is that entry's key; or `low` is, and a zero. Only damage makes a key shorter than a serial.
    if (this.isDescending) return this.low.assign(this.high.start, max<i32>(0, this.high.length - SERIAL_SIZE));
    key.set(this.low.start, max<i32>(0, this.low.length - SERIAL_SIZE - 1));
    this.hasEnd = key.stepPastPrefix();
    return this.high.assign(key.start, key.length);
  }

  /** Makes it all the keys that begin with `low`. */
  @inline protected endAfterPrefix(): bool {
    const low = this.low;
    const high = this.high;
    let length = low.length;
    while (length > 0 && load<u8>(low.start + length - 1) === 0xff) length--;
    this.hasEnd = length > 0;
    if (length === 0) return true;
    if (!high.reserve(length)) return false;
    Bytes.copy(high.start, low.start, length);
    store<u8>(high.start + length - 1, load<u8>(low.start + length - 1) + 1);
    high.length = length;
    return true;
  }

  @inline private addOne(relation: Relation, into: EntryBatch): void {
    const low = this.low;
    let serial: u64 = 0;
    if (relation.structure !== Structure.Indexed) {
      key.set(low.start, low.length);
      serial = structureOf(relation.structure).find(relation, key);
    } else if (seek(low) && cursor.found) {
      serial = serialAt(cursor);
    }
    if (serial !== 0) into.add(serial, low.start, low.length);
  }

  private addMany(into: EntryBatch, capacity: u32): void {
    const isDescending = this.isDescending;
    const far = isDescending ? <Buffer>this.low : this.high;
    const end = into.count + capacity;
    for (let more = this.seekNearEnd(); more; more = isDescending ? cursor.previous() : cursor.next()) {
      const leaf = cursor.leaf;
      let boundary = <u32>leaf.count;
      if (isDescending) boundary = leaf.search(far.start, far.length);
      else if (this.hasEnd) boundary = leaf.searchFrom(cursor.index, far.start, far.length);
      const available = isDescending ? <i32>(cursor.index + 1 - boundary) : <i32>(boundary - cursor.index);
      if (available <= 0) break;
      const taken = min(<u32>available, end - into.count);
      into.addRun(cursor, taken, isDescending ? -1 : 1, this.directory !== null);
      if (Fault.raised || (taken === <u32>available && boundary !== (isDescending ? 0 : leaf.count))) break;
      if (into.count === end) {
        this.isExhausted = !this.passCursor();
        break;
      }
      if (taken === <u32>available) Pool.unpin(leaf);
    }
  }

  @inline private seekNearEnd(): bool {
    if (!this.isDescending) return seek(this.low) && cursor.settle();
    return this.hasEnd ? seek(this.high) && cursor.previous() : cursor.last();
  }

  /** Shrinks the interval past the cursor's entry. It must shrink, or damage could make a scan endless. */
  private passCursor(): bool {
    if (!cursor.readKey(key)) return false;
    const near = this.isDescending ? this.high : <Buffer>this.low;
    const order = Bytes.compare(key.start, key.length, near.start, near.length);
    if (this.isDescending ? this.hasEnd && order >= 0 : order < 0)
      return damaged('page # has its keys out of order', cursor.leaf.number);
    if (this.isDescending) this.hasEnd = true;
    else key.stepPast();
    return near.assign(key.start, key.length);
  }
}
