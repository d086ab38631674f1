import { Arena } from '../../os/arena';
import { Fault } from '../../os/fault';
import { ScratchStream } from '../../storage/scratch';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { Columns, makeRowList } from '../../vector/vector';
import { Source } from './operator';

/** Reads back rows that were sent to a temporary stream. */
@unmanaged
export class Replay {
  columns: Columns;
  private memory: Arena;
  private rows: usize;

  /** For rows that were sent from `sent`. */
  static create(sent: Columns): Replay {
    const replay = Program.space.make<Replay>();
    if (Fault.raised) return replay;
    replay.columns = sent.duplicate();
    replay.memory = Program.space.arena();
    replay.rows = makeRowList();
    return replay;
  }

  next(stream: ScratchStream): u32 {
    return Row.receive(stream, this.memory, this.rows, this.columns);
  }
}

/** Some columns of an operator, whose rows come from it at first and later from streams that they were sent to. */
@unmanaged
export class Feed {
  /** Where the last batch is. */
  columns: Columns;
  private source: Source;
  private replay: Replay;
  private stream: ScratchStream | null;

  /** Reads the list of columns from the program. */
  static parse(source: Source): Feed {
    const feed = Program.space.make<Feed>();
    if (Fault.raised) return feed;
    feed.source = source;
    feed.columns = source.columns.parseSubset();
    feed.replay = Replay.create(feed.columns);
    return feed;
  }

  next(): u32 {
    const stream = this.stream;
    return stream ? this.replay.next(stream) : this.source.next();
  }

  switchTo(stream: ScratchStream): bool {
    this.stream = stream;
    this.columns = this.replay.columns;
    return stream.rewind();
  }
}
