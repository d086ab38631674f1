import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Columns } from '../../vector/vector';
import { KeptKey } from './kept-key';
import { Source, Stage } from './operator';

/** The first rows of its input, and those that follow with the same keys as the last of them. */
@unmanaged
export class Ties extends Stage {
  private keys: Columns;
  private toGive: u64;
  private last: KeptKey;
  private isPast: bool;

  static parse(input: Source): Source {
    const ties = Program.space.make<Ties>();
    if (Fault.raised) return ties;
    ties.produce = (self: Source): u32 => changetype<Ties>(self).select();
    ties.input = input;
    ties.columns = input.columns;
    ties.keys = input.columns.parseSubset();
    ties.toGive = Program.wide();
    ties.isPast = ties.toGive === 0;
    ties.last = KeptKey.create();
    return ties;
  }

  private select(): u32 {
    const count: u32 = this.isPast ? 0 : this.input.next();
    let given = <u32>min<u64>(count, this.toGive);
    this.toGive -= given;
    if (this.toGive > 0 || (given > 0 && !this.last.keep(this.keys, given - 1))) return given;
    while (given < count && this.last.isAt(this.keys, given)) given++;
    this.isPast = given < count;
    return given;
  }
}
