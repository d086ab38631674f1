// Grouping of adjacent rows. A batch's last group is open: its keys and its states are carried into the next batch, as
// that one's first group. With no aggregates a group is complete, and is given, as soon as it is seen.

import { ValueType } from '../../abi';
import { Arena } from '../../os/arena';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Sum } from '../../vector/sum';
import { BATCH_ROWS, Cell, Columns, makeRowList, Vector } from '../../vector/vector';
import { Accumulator, STATE_SIZE } from './aggregate';
import { KeptKey } from './kept-key';
import { Source, Stage } from './operator';

/** Sets the `u32` flag of each row whose value is not that of the row before. */
function markChanges(vector: Vector, count: u32, flags: usize): void {
  const type = vector.type;
  for (let row: u32 = 1; row < count; row++) {
    const isSame =
      Cell.isSame(type, vector.cell(row), vector.cell(row - 1)) && vector.isNull(row) === vector.isNull(row - 1);
    store<u32>(flags + (row << 2), load<u32>(flags + (row << 2)) | <u32>!isSame);
  }
}

@unmanaged
export class SortedGroup extends Stage {
  /** The keys, then the aggregates' operands. */
  private listed: Columns;
  private keys: Columns;
  private outputKeys: Columns;
  private accumulators: usize;
  private aggregateCount: u32;
  /** The states of the batch's groups, and the address of each row's. */
  private states: usize;
  private addresses: usize;
  /** The first row of each of the batch's groups. */
  private starts: usize;
  /** Which of the last batch's groups is open, or -1. */
  private open: i32;
  /** What is carried goes to the spares, which then change places with these: the last batch may still be in use. */
  private openKey: KeptKey;
  private spareKey: KeptKey;
  private strings: Arena;
  private spareStrings: Arena;

  static parse(input: Source): Source {
    const space = Program.space;
    const group = space.make<SortedGroup>();
    const listed = input.columns.parseSubset();
    if (Fault.raised) return group;
    group.produce = (self: Source): u32 => changetype<SortedGroup>(self).advance();
    group.input = input;
    group.listed = listed;
    group.open = -1;
    group.keys = Columns.create(Program.below(listed.count + 1));
    if (Fault.raised || !Program.expect(group.keys.count > 0, 'the grouping at word # has no keys')) return group;
    for (let index: u32 = 0; index < group.keys.count; index++) group.keys.put(index, listed.at(index));
    group.aggregateCount = Program.columnCount();
    group.accumulators = space.zeroed(group.aggregateCount * offsetof<Accumulator>());
    const results = Columns.create(group.aggregateCount);
    for (let index: u32 = 0; !Fault.raised && index < results.count; index++) {
      group.accumulator(index).parse(listed);
      results.put(index, group.accumulator(index).result);
    }
    if (Fault.raised) return group;
    group.states = space.take((BATCH_ROWS + 1) * group.groupSize);
    group.addresses = makeRowList();
    group.starts = makeRowList();
    group.openKey = KeptKey.create();
    group.spareKey = KeptKey.create();
    group.strings = space.arena();
    group.spareStrings = space.arena();
    group.outputKeys = group.keys.duplicate();
    group.columns = group.outputKeys.followedBy(results);
    return group;
  }

  private get groupSize(): u32 {
    return this.aggregateCount * STATE_SIZE;
  }

  private accumulator(index: u32): Accumulator {
    return changetype<Accumulator>(this.accumulators + index * offsetof<Accumulator>());
  }

  private advance(): u32 {
    while (!Fault.raised) {
      const count = this.input.next();
      const isCarried = this.open >= 0 && this.aggregateCount > 0;
      if (Fault.raised || (count === 0 && !isCarried) || (isCarried && !this.carry())) break;
      const groupCount = this.divide(count, isCarried);
      const given = groupCount - <u32>(count > 0 && this.aggregateCount > 0);
      this.outputKeys.gather(this.keys, this.starts, given);
      if (isCarried) this.openKey.restore(this.outputKeys);
      if (!this.aggregate(count, groupCount, isCarried, given)) break;
      if (groupCount > <u32>isCarried && !this.keepKey(load<u32>(this.starts + ((groupCount - 1) << 2)))) break;
      this.open = count > 0 ? max<i32>(groupCount - 1, 0) : -1;
      if (given > 0) return given;
    }
    return 0;
  }

  /** Sets `starts` and `addresses`, and returns the count of groups. */
  private divide(count: u32, isCarried: bool): u32 {
    const addresses = this.addresses;
    const starts = this.starts;
    const groupSize = this.groupSize;
    memory.fill(addresses, 0, count << 2);
    store<u32>(addresses, <u32>(count > 0 && (this.open < 0 || !this.openKey.isAt(this.keys, 0))));
    for (let index: u32 = 0; index < this.keys.count; index++) markChanges(this.keys.at(index), count, addresses);
    let groupCount = <u32>isCarried;
    store<u32>(starts, 0);
    for (let row: u32 = 0; row < count; row++) {
      store<u32>(starts + (groupCount << 2), row);
      groupCount += load<u32>(addresses + (row << 2));
      store<usize>(addresses + (row << 2), this.states + (groupCount - 1) * groupSize);
    }
    return groupCount;
  }

  private aggregate(count: u32, groupCount: u32, isCarried: bool, given: u32): bool {
    const groupSize = this.groupSize;
    memory.fill(this.states + <u32>isCarried * groupSize, 0, (groupCount - <u32>isCarried) * groupSize);
    for (let index: u32 = 0; index < this.aggregateCount; index++) {
      const accumulator = this.accumulator(index);
      if (!accumulator.add(this.listed, this.addresses, index * STATE_SIZE, count, this.strings)) return false;
      for (let group: u32 = 0; group < given; group++)
        if (!accumulator.finish(this.states + group * groupSize + index * STATE_SIZE, group)) return false;
    }
    return true;
  }

  private keepKey(row: u32): bool {
    const key = this.spareKey;
    this.spareKey = this.openKey;
    this.openKey = key;
    return key.keep(this.keys, row);
  }

  /** Makes the open group's states the first, and frees the strings of all others. */
  private carry(): bool {
    const strings = this.spareStrings;
    memory.copy(this.states, this.states + this.open * this.groupSize, this.groupSize);
    for (let index: u32 = 0; index < this.aggregateCount; index++) {
      const state = changetype<Sum>(this.states + index * STATE_SIZE);
      if (this.accumulator(index).result.type !== ValueType.String || state.count === 0) continue;
      const length = Cell.length(state.value);
      const copy = strings.take(length);
      if (copy === 0) return false;
      memory.copy(copy, Cell.start(state.value), length);
      state.value = Cell.ofString(copy, length);
      state.extra = length;
    }
    this.strings.clear();
    this.spareStrings = this.strings;
    this.strings = strings;
    return true;
  }
}
