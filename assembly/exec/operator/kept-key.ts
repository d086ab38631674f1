import { Buffer } from '../../os/buffer';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { Columns } from '../../vector/vector';

/** One row's keys, kept for longer than its batch. */
@unmanaged
export class KeptKey extends Buffer {
  static create(): KeptKey {
    return changetype<KeptKey>(Program.space.buffer());
  }

  keep(keys: Columns, row: u32): bool {
    if (!this.reserve(Row.measure(keys, row))) return false;
    Row.write(keys, row, this.start);
    return true;
  }

  /** Whether a row has the same keys, as grouping has it. */
  isAt(keys: Columns, row: u32): bool {
    return Row.hasKey(this.start, keys.count, keys, keys.count, row);
  }

  /** Sets the first row of `keys`. The strings last until the next `keep`. */
  restore(keys: Columns): void {
    for (let column: u32 = 0; column < keys.count; column++) {
      const isNull = Row.isNull(this.start, column, keys.count);
      keys.at(column).set(0, isNull ? 0 : Row.cell(this.start, column, keys.at(column).type), isNull);
    }
  }
}
