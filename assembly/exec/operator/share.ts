import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Source } from './operator';
import { Spool, SpoolReader } from './spool';

/** One of the operators that give the rows of one input. Whichever is read first reads all of that. */
@unmanaged
export class Share extends SpoolReader {
  /** How deeply the input nests. It runs beneath whichever reads it. */
  private height: u32;
  private input: Source;

  static parse(input: Source, height: u32): Share {
    input.isReadAtOnce = true;
    input.isDrained = true;
    return Share.create(input, Spool.create(), height);
  }

  /** Another that gives the same rows. */
  again(): Share {
    Program.reach(this.height);
    return Share.create(this.input, this.spool, this.height);
  }

  private static create(input: Source, spool: Spool, height: u32): Share {
    const share = Program.space.make<Share>();
    if (Fault.raised) return share;
    share.produce = (self: Source): u32 => changetype<Share>(self).give();
    share.input = input;
    share.height = height;
    share.attach(spool, input.columns);
    return share;
  }

  private give(): u32 {
    const input = this.input;
    for (let count = input.next(); count > 0; count = input.next())
      for (let row: u32 = 0; row < count; row++) if (!this.spool.add(input.columns, row)) return 0;
    return Fault.raised ? 0 : this.read();
  }
}
