import { Aggregate, ValueType } from '../../abi';
import { Arena } from '../../os/arena';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Sum } from '../../vector/sum';
import { Cell, Columns, Vector } from '../../vector/vector';
import { FewGroups } from './few-groups';

/** Every aggregate's state is laid out as a sum. For a minimum or maximum, `extra` is the room that a string has. */
type State = Sum;

export const STATE_SIZE: u32 = offsetof<Sum>();

/** In the order of a sort, where NaN is greatest. */
function isLess(type: ValueType, left: u64, right: u64): bool {
  if (type === ValueType.Integer) return <i64>left < <i64>right;
  if (type === ValueType.String) return Cell.compareStrings(left, right) < 0;
  return Cell.real(left) < Cell.real(right) || (Cell.isNaN(right) && !Cell.isNaN(left));
}

function keepString(state: State, cell: u64, memory: Arena): bool {
  let start = Cell.start(state.value);
  if (Cell.length(cell) > state.extra) {
    state.extra = max<u64>(Cell.length(cell), state.extra * 2);
    start = memory.take(<u32>state.extra);
    if (start === 0) return false;
  }
  Bytes.copy(start, Cell.start(cell), Cell.length(cell));
  state.value = Cell.ofString(start, Cell.length(cell));
  return true;
}

const COUNTED_ONLY: ValueType = -1;

// These loops call nothing, so that all they need stays in registers.

function countAll(states: usize, offset: u32, count: u32): void {
  for (let at = states, end = states + (count << 2); at < end; at += 4) {
    const address = load<usize>(at);
    if (address !== 0) changetype<State>(address + offset).count++;
  }
}

function addAllReals(cells: usize, states: usize, offset: u32, count: u32): void {
  for (let at = states, end = states + (count << 2); at < end; at += 4, cells += 8) {
    const address = load<usize>(at);
    if (address === 0) continue;
    const state = changetype<State>(address + offset);
    state.count++;
    state.addReal(load<f64>(cells));
  }
}

function addToSums(vector: Vector, type: ValueType, states: usize, offset: u32, count: u32): void {
  const cells = vector.cells;
  const nulls = vector.nulls;
  const mask = vector.rowMask;
  for (let row: u32 = 0; row < count; row++) {
    const address = load<usize>(states + (row << 2));
    if (address === 0 || load<bool>(nulls + (row & mask))) continue;
    const state = changetype<State>(address + offset);
    state.count++;
    if (type === ValueType.Real) state.addReal(load<f64>(cells + ((row & mask) << 3)));
    else if (type === ValueType.Integer) state.addInteger(load<u64>(cells + ((row & mask) << 3)));
  }
}

/** One aggregate of a grouping. */
@unmanaged
export class Accumulator {
  result: Vector;
  /** The owner's to use. */
  offset: u32;
  private kind: Aggregate;
  /** Of its operand among the grouping's columns. */
  private column: u32;
  private type: ValueType;

  parse(input: Columns): void {
    const kind = <Aggregate>Program.below(Aggregate.Maximum + 1);
    this.kind = kind;
    if (kind !== Aggregate.CountRows) this.column = Program.below(input.count);
    if (Fault.raised) return;
    this.type = kind === Aggregate.CountRows ? ValueType.Integer : input.at(this.column).type;
    Program.expect(!this.adds || this.type !== ValueType.String, 'the aggregate at word # cannot add strings');
    const counts = kind <= Aggregate.Count;
    this.result = Vector.create(
      counts ? ValueType.Integer : kind === Aggregate.Average ? ValueType.Real : this.type,
      !counts,
    );
  }

  /** `states` lists each row's group, or 0 to leave the row out. This aggregate's state is at `offset` in it. */
  add(input: Columns, states: usize, offset: u32, count: u32, memory: Arena): bool {
    const kind = this.kind;
    const type = this.type;
    const vector = kind === Aggregate.CountRows ? this.result : input.at(this.column);
    if (kind <= Aggregate.Average) {
      const summed = kind <= Aggregate.Count ? COUNTED_ONLY : type;
      const isDense = !vector.isNullable && vector.rowMask !== 0;
      if (isDense && summed === COUNTED_ONLY) countAll(states, offset, count);
      else if (isDense && summed === ValueType.Real) addAllReals(vector.cells, states, offset, count);
      else addToSums(vector, summed, states, offset, count);
      return true;
    }
    for (let row: u32 = 0; row < count; row++) {
      const address = load<usize>(states + (row << 2));
      if (address === 0 || vector.isNull(row)) continue;
      const state = changetype<State>(address + offset);
      const cell = vector.cell(row);
      state.count++;
      if (
        state.count === 1 ||
        (kind === Aggregate.Minimum ? isLess(type, cell, state.value) : isLess(type, state.value, cell))
      ) {
        if (type !== ValueType.String) state.value = cell;
        else if (!keepString(state, cell, memory)) return false;
      }
    }
    return true;
  }

  /** Like `add`, for the batch that the groups have begun. Returns false, having done nothing, if it needs `add`. */
  addByGroup(input: Columns, groups: FewGroups, offset: u32): bool {
    const vector: Vector | null = this.kind === Aggregate.CountRows ? null : input.at(this.column);
    if (this.kind > Aggregate.Average || (vector && vector.rowMask === 0)) return false;
    groups.count(vector, offset);
    if (vector && this.kind > Aggregate.Count) groups.sum(vector, offset);
    return true;
  }

  /** Whether the other's state is always what this one's would be: both are sums or averages of one column. */
  canShare(other: Accumulator): bool {
    return this.adds && other.adds && this.column === other.column;
  }

  private get adds(): bool {
    return this.kind === Aggregate.Sum || this.kind === Aggregate.Average;
  }

  finish(address: usize, row: u32): bool {
    const state = changetype<State>(address);
    const kind = this.kind;
    if (this.adds) return state.finish(this.type, kind === Aggregate.Average, this.result, row);
    this.result.set(row, kind <= Aggregate.Count ? state.count : state.value, state.count === 0);
    return true;
  }
}
