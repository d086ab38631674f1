// A row taken out of its batch, to be kept in a hash table, a sort or a temporary stream:
//
//   | u32 size | a cell for each column | a null flag for each column | the strings |
//
// A string's cell holds its offset in the row, so a row can be moved.

import { ValueType } from '../abi';
import { Arena } from '../os/arena';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { ScratchStream } from '../storage/scratch';
import { BATCH_BYTES, BATCH_ROWS, Cell, Columns } from './vector';

const CELLS_OFFSET: u32 = 4;

const outgoing = new Buffer();

export class Row {
  @inline static size(row: usize): u32 {
    return load<u32>(row);
  }

  /** A size too great to be allocated stands for any that would overflow. */
  static measure(columns: Columns, index: u32): u32 {
    let size = <u64>(CELLS_OFFSET + columns.count * 9);
    for (let column: u32 = 0; column < columns.count; column++) {
      const vector = columns.at(column);
      if (vector.type === ValueType.String) size += Cell.length(vector.cell(index));
    }
    return <u32>min<u64>(size, i32.MAX_VALUE);
  }

  static write(columns: Columns, index: u32, row: usize): void {
    const count = columns.count;
    const nulls = row + CELLS_OFFSET + (count << 3);
    let end = nulls + count;
    for (let column: u32 = 0; column < count; column++) {
      const vector = columns.at(column);
      const place = index & vector.rowMask;
      let cell = load<u64>(vector.cells + (place << 3));
      store<u8>(nulls + column, load<u8>(vector.nulls + place));
      if (vector.type === ValueType.String) {
        Bytes.copy(end, Cell.start(cell), Cell.length(cell));
        cell = Cell.ofString(end - row, Cell.length(cell));
        end += Cell.length(cell);
      }
      store<u64>(row + (column << 3), cell, CELLS_OFFSET);
    }
    store<u32>(row, end - row);
  }

  @inline static cell(row: usize, column: u32, type: ValueType): u64 {
    return load<u64>(row + (column << 3), CELLS_OFFSET) + (type === ValueType.String ? <u64>row : 0);
  }

  @inline static isNull(row: usize, column: u32, columnCount: u32): bool {
    return load<bool>(row + (columnCount << 3) + column, CELLS_OFFSET);
  }

  /** Fills `columns` from the rows whose addresses are listed at `rows`. The strings stay in the rows. */
  static scatter(rows: usize, count: u32, columns: Columns): void {
    for (let column: u32 = 0; column < columns.count; column++) {
      const vector = columns.at(column);
      const type = vector.type;
      const cells = vector.cells;
      for (let index: u32 = 0; index < count; index++)
        store<u64>(cells + (index << 3), Row.cell(load<usize>(rows + (index << 2)), column, type));
      for (let index: u32 = 0; vector.isNullable && index < count; index++) {
        const isNull = Row.isNull(load<usize>(rows + (index << 2)), column, columns.count);
        vector.set(index, isNull ? 0 : vector.cell(index), isNull);
      }
    }
  }

  /** Whether the first `keyCount` columns of a row of `columnCount` are the same as those of a batch's row. */
  @inline static hasKey(row: usize, columnCount: u32, keys: Columns, keyCount: u32, index: u32): bool {
    for (let column: u32 = 0; column < keyCount; column++) {
      const vector = keys.at(column);
      if (!Cell.isSame(vector.type, Row.cell(row, column, vector.type), vector.cell(index))) return false;
      if (Row.isNull(row, column, columnCount) !== vector.isNull(index)) return false;
    }
    return true;
  }

  /** As `Columns.hash` gives it with no seed, for a row that was written from `columns`. */
  static hash(row: usize, columns: Columns, keyCount: u32): u64 {
    let hash: u64 = 0;
    for (let column: u32 = 0; column < keyCount; column++) {
      const type = columns.at(column).type;
      hash = Cell.hash(type, Row.cell(row, column, type), hash);
    }
    return hash;
  }

  static send(columns: Columns, index: u32, stream: ScratchStream): bool {
    if (!outgoing.reserve(Row.measure(columns, index))) return false;
    Row.write(columns, index, outgoing.start);
    return stream.write(outgoing.start, Row.size(outgoing.start));
  }

  /** Reads a batch, whose rows are kept in `arena` and listed at `rows`. Returns its count: 0 at the end or after a fault. */
  static receive(stream: ScratchStream, arena: Arena, rows: usize, columns: Columns): u32 {
    arena.clear();
    let count: u32 = 0;
    for (; stream.hasMore && count < BATCH_ROWS && arena.size < BATCH_BYTES; count++) {
      const size = stream.nextSize();
      const row = arena.take(size);
      if (row === 0 || !stream.read(row, size)) return 0;
      store<usize>(rows + (count << 2), row);
    }
    Row.scatter(rows, count, columns);
    return count;
  }
}
