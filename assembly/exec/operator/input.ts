import { Fault, tooSmall } from '../../os/fault';
import { Tuple } from '../../relation/tuple';
import { Layout } from '../../vector/layout';
import { Program } from '../../vector/program';
import { Columns } from '../../vector/vector';
import { Source } from './operator';
import { Spool, SpoolReader } from './spool';

/** Rows that the caller gives to a query before it fetches any. */
@unmanaged
export class Input extends SpoolReader {
  private layout: Layout;
  private incoming: Columns;

  static parse(): Source {
    const input = Program.space.make<Input>();
    const layout = Layout.parse();
    if (Fault.raised) return input;
    input.produce = (self: Source): u32 => changetype<Input>(self).read();
    input.layout = layout;
    input.incoming = layout.makeColumns();
    input.attach(Spool.create(), input.incoming);
    return input;
  }

  /** Whether a batch of tuples lies within its buffer. */
  measure(tuples: usize, capacity: u32, count: u32): bool {
    for (let index: u32 = 0, offset: u32 = 0; index < count; index++) {
      const size =
        offset > capacity
          ? <u32>tooSmall(offset, capacity)
          : Tuple.measure(this.layout.schema, tuples + offset, capacity - offset, false);
      if (size === 0) return Fault.blame(index);
      offset += Tuple.stride(this.layout.schema, size);
    }
    return true;
  }

  /** The batch has been measured. */
  add(tuples: usize, count: u32): bool {
    for (; count > 0; count--) {
      this.layout.read(tuples, this.incoming);
      if (!this.spool.add(this.incoming, 0)) return false;
      tuples += Tuple.stride(this.layout.schema, Tuple.measure(this.layout.schema, tuples, u32.MAX_VALUE, false));
    }
    return true;
  }
}
