// Queries work on batches of rows, held column by column, so that each kernel is one tight loop over one type.

import { ValueType } from '../abi';
import { Bytes } from '../os/bytes';
import { Fault } from '../os/fault';
import { identity } from '../storage/identity';
import { Program } from './program';

export const BATCH_ROWS: u32 = 1024;
/** A batch ends early once its strings take this much. */
export const BATCH_BYTES: u32 = 1 << 20;

const HASH_MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
const INFINITY_BITS: u64 = 0x7ff0000000000000;
export const NAN_BITS: u64 = 0x7ff8000000000000;

/** The null flags of every vector that cannot hold a null. */
const noNulls: usize = memory.data(BATCH_ROWS, 8);

/** A value is a 64-bit cell: an integer, a double, or a string's address and length. A null's cell is 0. */
export class Cell {
  @inline static ofString(start: usize, length: u32): u64 {
    return <u64>start | ((<u64>length) << 32);
  }

  @inline static start(cell: u64): usize {
    return <usize>cell;
  }

  @inline static length(cell: u64): u32 {
    return <u32>(cell >> 32);
  }

  @inline static real(cell: u64): f64 {
    return reinterpret<f64>(cell);
  }

  @inline static isNaN(cell: u64): bool {
    return cell << 1 > INFINITY_BITS << 1;
  }

  /** One cell for both zeros, and one for every NaN. */
  @inline static canonicalReal(cell: u64): u64 {
    return Cell.isNaN(cell) ? NAN_BITS : reinterpret<u64>(Cell.real(cell) + 0);
  }

  @inline static compareStrings(left: u64, right: u64): i32 {
    return Bytes.compare(Cell.start(left), Cell.length(left), Cell.start(right), Cell.length(right));
  }

  /** Sameness, as grouping has it: NaN is the same as NaN. */
  @inline static isSame(type: ValueType, left: u64, right: u64): bool {
    if (type === ValueType.Integer) return left === right;
    if (type === ValueType.Real) return Cell.canonicalReal(left) === Cell.canonicalReal(right);
    return Cell.isSameString(left, right);
  }

  @inline static isSameString(left: u64, right: u64): bool {
    const length = Cell.length(left);
    return length === Cell.length(right) && Bytes.areEqual(Cell.start(left), Cell.start(right), length);
  }

  /** Folds the cell into `hash`, whose high half is the well-mixed one. Cells that are the same hash alike. */
  @inline static hash(type: ValueType, cell: u64, hash: u64): u64 {
    return type === ValueType.String ? Cell.hashString(cell, hash) : Cell.hashNumber(type, cell, hash);
  }

  @inline static hashNumber(type: ValueType, cell: u64, hash: u64): u64 {
    return Cell.mix(hash, type === ValueType.Real ? Cell.canonicalReal(cell) : cell);
  }

  @inline static hashString(cell: u64, hash: u64): u64 {
    let at = Cell.start(cell);
    let left = Cell.length(cell);
    let mixed = hash + left;
    for (; left > 8; left -= 8, at += 8) mixed = Cell.mix(mixed, load<u64>(at));
    return Cell.mix(mixed, load<u64>(at) & Bytes.maskOf(left));
  }

  @inline private static mix(hash: u64, word: u64): u64 {
    const product = (hash ^ word ^ identity.hashKey0) * HASH_MULTIPLIER;
    return (product ^ (product >> 32)) * HASH_MULTIPLIER;
  }
}

/** One column of a batch. Its strings belong to whatever filled it, and last until that makes its next batch. */
@unmanaged
export class Vector {
  type: ValueType;
  cells: usize;
  nulls: usize;
  /** All ones, or 0 for a constant, whose one cell stands for every row. */
  rowMask: u32;
  isNullable: bool;
  /** Whether an expression reads it. */
  isRead: bool;

  static create(type: ValueType, isNullable: bool, isConstant: bool = false): Vector {
    const rows: u32 = isConstant ? 1 : Program.batchRows;
    const vector = Program.space.make<Vector>();
    const cells = isConstant ? Program.space.zeroed(9) : Program.space.take(rows * (isNullable ? 9 : 8));
    if (Fault.raised) return vector;
    vector.type = type;
    vector.cells = cells;
    vector.nulls = isNullable ? cells + rows * 8 : noNulls;
    vector.rowMask = isConstant ? 0 : u32.MAX_VALUE;
    vector.isNullable = isNullable;
    return vector;
  }

  @inline cell(row: u32): u64 {
    return load<u64>(this.cells + ((row & this.rowMask) << 3));
  }

  @inline isNull(row: u32): bool {
    return load<bool>(this.nulls + (row & this.rowMask));
  }

  /** Whether the value is null or NaN, and so equals nothing. */
  @inline isUnknown(row: u32): bool {
    return this.isNull(row) || (this.type === ValueType.Real && Cell.isNaN(this.cell(row)));
  }

  @inline setCell(row: u32, cell: u64): void {
    store<u64>(this.cells + (row << 3), cell);
  }

  @inline setReal(row: u32, value: f64): void {
    store<f64>(this.cells + (row << 3), value);
  }

  @inline set(row: u32, cell: u64, isNull: bool): void {
    this.setCell(row, cell);
    if (this.isNullable) store<bool>(this.nulls + row, isNull);
  }

  /** Takes the rows of `source` that the `u32`s at `rows` name. If those ascend, `source` may be this vector. */
  gather(source: Vector, rows: usize, count: u32): void {
    const from = source.cells;
    const to = this.cells;
    const mask = source.rowMask;
    for (let index: u32 = 0; index < count; index++)
      store<u64>(to + (index << 3), load<u64>(from + ((load<u32>(rows + (index << 2)) & mask) << 3)));
    if (!this.isNullable) return;
    const fromNulls = source.nulls;
    const toNulls = this.nulls;
    for (let index: u32 = 0; index < count; index++)
      store<u8>(toNulls + index, load<u8>(fromNulls + (load<u32>(rows + (index << 2)) & mask)));
  }

  /** Takes the first rows of another vector. */
  copy(source: Vector, count: u32): void {
    if (source.rowMask === 0) {
      for (let row: u32 = 0; row < count; row++) this.set(row, source.cell(0), source.isNull(0));
      return;
    }
    Bytes.copy(this.cells, source.cells, count << 3);
    if (this.isNullable) Bytes.copy(this.nulls, source.nulls, count);
  }

  /** Lists the rows that hold true, as `u32`s at `rows`, and returns how many there are. */
  selectTrue(count: u32, rows: usize): u32 {
    const cells = this.cells;
    const mask = this.rowMask;
    let end = rows;
    for (let row: u32 = 0; row < count; row++) {
      store<u32>(end, row);
      end += (<u32>(load<u64>(cells + ((row & mask) << 3)) !== 0)) << 2;
    }
    return (end - rows) >> 2;
  }
}

/** A list of vectors, which follow it in memory. */
@unmanaged
export class Columns {
  count: u32;

  static create(count: u32): Columns {
    const columns = changetype<Columns>(Program.space.zeroed(offsetof<Columns>() + (count << 2)));
    if (!Fault.raised) columns.count = count;
    return columns;
  }

  @inline at(index: u32): Vector {
    return load<Vector>(changetype<usize>(this) + (index << 2), offsetof<Columns>());
  }

  put(index: u32, vector: Vector): void {
    store<Vector>(changetype<usize>(this) + (index << 2), vector, offsetof<Columns>());
  }

  /** Reads a column's index from the program. Null after a fault. */
  parseColumn(): Vector {
    const index = Program.below(this.count);
    return Fault.raised ? changetype<Vector>(0) : this.at(index);
  }

  /** Reads a count and that many indexes from the program, and lists those columns. */
  parseSubset(): Columns {
    const subset = Columns.create(Program.columnCount());
    for (let index: u32 = 0; !Fault.raised && index < subset.count; index++) subset.put(index, this.parseColumn());
    return subset;
  }

  /** New vectors of the same types. */
  duplicate(makeNullable: bool = false): Columns {
    const copy = Columns.create(Fault.raised ? 0 : this.count);
    for (let index: u32 = 0; !Fault.raised && index < copy.count; index++) {
      copy.put(index, Vector.create(this.at(index).type, makeNullable || this.at(index).isNullable));
    }
    return copy;
  }

  /** These vectors and then those of `other`. */
  followedBy(other: Columns): Columns {
    const both = Columns.create(Fault.raised ? 0 : this.count + other.count);
    for (let index: u32 = 0; !Fault.raised && index < both.count; index++) {
      both.put(index, index < this.count ? this.at(index) : other.at(index - this.count));
    }
    return both;
  }

  gather(source: Columns, rows: usize, count: u32): void {
    for (let index: u32 = 0; index < this.count; index++) this.at(index).gather(source.at(index), rows, count);
  }

  copy(source: Columns, count: u32): void {
    for (let index: u32 = 0; index < this.count; index++) this.at(index).copy(source.at(index), count);
  }

  /** Writes a `u64` hash of the first `keyCount` columns for each row. */
  hash(keyCount: u32, count: u32, seed: u64, hashes: usize): void {
    for (let row: u32 = 0; row < count; row++) store<u64>(hashes + (row << 3), seed);
    for (let index: u32 = 0; index < keyCount; index++) {
      const vector = this.at(index);
      const type = vector.type;
      const step = vector.rowMask & 8;
      const end = hashes + (count << 3);
      if (type === ValueType.String) {
        for (let at = hashes, cell = vector.cells; at < end; at += 8, cell += step)
          store<u64>(at, Cell.hashString(load<u64>(cell), load<u64>(at)));
      } else {
        for (let at = hashes, cell = vector.cells; at < end; at += 8, cell += step)
          store<u64>(at, Cell.hashNumber(type, load<u64>(cell), load<u64>(at)));
      }
    }
  }
}

/** Room for a `u32` for each row of a batch. */
export function makeRowList(): usize {
  return Program.space.take((Program.batchRows + 1) << 2);
}
