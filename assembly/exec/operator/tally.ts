import { Limit, ValueType } from '../../abi';
import { Fault } from '../../os/fault';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { Sum } from '../../vector/sum';
import { Columns, Vector } from '../../vector/vector';
import { KeyRange } from '../read/key-range';
import { Reader } from '../read/reader';
import { Source } from './operator';

/**
 * One row about a range, from its tree alone: the count of its entries, and for each value that a counted directory
 * sums, the count of those that are not null, their sum and their average. Other trees give an estimate of the count.
 */
export function parseTally(): Source {
  const visitCount = Pool.visitCount;
  const tally = Program.space.make<Source>();
  const reader = Reader.parse();
  if (Fault.raised) return tally;
  const range = KeyRange.parseFixed(reader.relation);
  const sumCount: u32 = Fault.raised ? 0 : Program.below(range.isCounted ? Limit.DirectorySums + 1 : 1);
  const columns = Columns.create(1 + 3 * sumCount);
  let reals: u32 = 0;
  let wanted: u32 = 0;
  for (let sum: u32 = 0; sum < sumCount; sum++) {
    reals |= (<u32>Program.flag()) << sum;
    wanted |= (<u32>Program.flag()) << sum;
  }
  for (let index: u32 = 0; !Fault.raised && index < columns.count; index++) {
    const isReal = index > 0 && (index % 3 === 0 || (index % 3 === 2 && (reals >> (index / 3)) & 1));
    columns.put(index, Vector.create(isReal ? ValueType.Real : ValueType.Integer, true, true));
  }
  if (Fault.raised) return tally;
  const total = range.total(reader.relation, range.isCounted ? sumCount : -1, reals);
  columns.at(0).set(0, total.count, false);
  for (let index: u32 = 0; index < sumCount; index++) {
    const sum = total.sum(index);
    const type = columns.at(3 * index + 2).type;
    columns.at(3 * index + 1).set(0, sum.count, false);
    sum.finish(type, true, columns.at(3 * index + 3), 0);
    // A sum that nobody wants must not overflow.
    if (!((wanted >> index) & 1)) memory.fill(changetype<usize>(sum), 0, offsetof<Sum>());
    sum.finish(type, false, columns.at(3 * index + 2), 0);
  }
  tally.columns = columns;
  tally.produce = (self: Source): u32 => <u32>(self.rowCount === 0);
  tally.pageCount = Pool.visitCount - visitCount;
  return tally;
}
