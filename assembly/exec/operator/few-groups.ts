// Sums for a handful of groups. Adding row by row would wait, at each, for the last one's store to the same state. So
// a batch's rows are first listed by group, and then each group's counts and sums are taken in one run.

import { ValueType } from '../../abi';
import { Workspace } from '../../storage/workspace';
import { RowTable, TableEntry } from '../../vector/row-table';
import { Sum } from '../../vector/sum';
import { addIntegers, addRealPairs, addReals } from '../../vector/sum-runs';
import { BATCH_ROWS, Vector } from '../../vector/vector';

export const FEW_GROUPS: u32 = 16;

/** A cache line more than a batch needs, so that the lists do not compete for the same cache sets. */
const LIST_SIZE: u32 = (BATCH_ROWS << 1) + 64;

/** Where each group's list ends follows it in memory, and then the lists. */
@unmanaged
export class FewGroups {
  private table: RowTable;
  /** A column of reals that awaits another to be summed beside it, and the offset of its state. */
  private waiting: Vector | null;
  private waitingOffset: u32;

  /** Null after a fault. */
  static create(space: Workspace, table: RowTable): FewGroups | null {
    const groups = changetype<FewGroups | null>(space.take(offsetof<FewGroups>() + FEW_GROUPS * (4 + LIST_SIZE)));
    if (!groups) return null;
    groups.table = table;
    groups.waiting = null;
    return groups;
  }

  /** Begins a batch. `found` lists an entry for every row. It takes the entries' links. */
  begin(found: usize, count: u32): void {
    for (let group: u32 = 0; group < this.table.count; group++) {
      const end = changetype<usize>(this) + offsetof<FewGroups>() + (group << 2);
      this.table.entryAt(group).link = end;
      store<usize>(end, this.listOf(group));
    }
    for (let row: u32 = 0; row < count; row++) {
      const end = load<TableEntry>(found + (row << 2)).link;
      const at = load<usize>(end);
      store<u16>(at, <u16>(row << 3));
      store<usize>(end, at + 2);
    }
  }

  /** Counts the values of a vector, or the rows if there is none, in the state at `offset` in each entry. */
  count(vector: Vector | null, offset: u32): void {
    for (let group: u32 = 0; group < this.table.count; group++) {
      const end = this.endOf(group);
      let count = (end - this.listOf(group)) >> 1;
      if (vector && vector.isNullable)
        for (let at = this.listOf(group); at < end; at += 2) count -= <u32>vector.isNull(load<u16>(at) >> 3);
      this.stateOf(group, offset).count += count;
    }
  }

  /** The vector is no constant. The sum is not complete before `finish`. */
  sum(vector: Vector, offset: u32): void {
    const waiting = this.waiting;
    if (vector.type === ValueType.Real) {
      this.waiting = waiting ? null : vector;
      if (!waiting) {
        this.waitingOffset = offset;
        return;
      }
    }
    for (let group: u32 = 0; group < this.table.count; group++) {
      const state = this.stateOf(group, offset);
      const other = this.stateOf(group, this.waitingOffset);
      if (vector.type === ValueType.Integer) addIntegers(state, vector.cells, this.listOf(group), this.endOf(group));
      else if (waiting) addRealPairs(state, vector.cells, other, waiting.cells, this.listOf(group), this.endOf(group));
    }
  }

  finish(): void {
    const waiting = this.waiting;
    if (!waiting) return;
    for (let group: u32 = 0; group < this.table.count; group++)
      addReals(this.stateOf(group, this.waitingOffset), waiting.cells, this.listOf(group), this.endOf(group));
    this.waiting = null;
  }

  private stateOf(group: u32, offset: u32): Sum {
    return changetype<Sum>(changetype<usize>(this.table.entryAt(group)) + offset);
  }

  private listOf(group: u32): usize {
    return changetype<usize>(this) + offsetof<FewGroups>() + (FEW_GROUPS << 2) + group * LIST_SIZE;
  }

  private endOf(group: u32): usize {
    return load<usize>(this.table.entryAt(group).link);
  }
}
