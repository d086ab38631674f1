// Rows that are written once, and then read by any number of readers, each at its own pace. The first stay in memory,
// and the rest go to a temporary stream.

import { Arena } from '../../os/arena';
import { Buffer } from '../../os/buffer';
import { Fault } from '../../os/fault';
import { ScratchStream } from '../../storage/scratch';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { Columns } from '../../vector/vector';
import { Source } from './operator';
import { Replay } from './replay';

const HELD_BYTES: u32 = 256 * 1024;

@unmanaged
export class Spool {
  /** The addresses of the rows that are in memory. */
  held: Buffer;
  stream: ScratchStream;
  private memory: Arena;

  static create(): Spool {
    const spool = Program.space.make<Spool>();
    if (Fault.raised) return spool;
    spool.held = Program.space.buffer();
    spool.stream = Program.space.stream();
    spool.memory = Program.space.arena();
    return spool;
  }

  add(columns: Columns, index: u32): bool {
    if (this.stream.itemCount > 0) return Row.send(columns, index, this.stream);
    const size = Row.measure(columns, index);
    if (size > HELD_BYTES - this.memory.size) return Row.send(columns, index, this.stream);
    const row = this.memory.take(size);
    const listed = row === 0 ? 0 : this.held.extend(4);
    if (listed === 0) return false;
    Row.write(columns, index, row);
    store<usize>(listed, row);
    return true;
  }
}

/** An operator that gives a spool's rows. */
@unmanaged
export class SpoolReader extends Source {
  spool: Spool;
  private replay: Replay;
  private stream: ScratchStream;

  /** For rows that are added from `added`. */
  attach(spool: Spool, added: Columns): void {
    this.spool = spool;
    this.replay = Replay.create(added);
    this.stream = Program.space.stream();
    if (!Fault.raised) this.columns = this.replay.columns;
  }

  /** No row is added after the first call. */
  read(): u32 {
    const spool = this.spool;
    const heldCount = spool.held.length >> 2;
    if (this.rowCount < heldCount) {
      const first = <u32>this.rowCount;
      const count = min(this.growingBatchRows, heldCount - first);
      Row.scatter(spool.held.start + (first << 2), count, this.columns);
      return count;
    }
    if (spool.stream.itemCount === 0) return 0;
    return this.rowCount > heldCount || this.stream.follow(spool.stream) ? this.replay.next(this.stream) : 0;
  }
}
