// The values that a program spells out.

import { ValueType } from '../abi';
import { Fault } from '../os/fault';
import { Program } from '../vector/program';
import { Cell, Columns, Vector } from '../vector/vector';

const VALUE_TYPE_COUNT: u32 = 3;

/** Of the query that is being read. Only `parseParameters` sets it. */
let parameters = changetype<Columns>(0);

export function parseCell(type: ValueType): u64 {
  if (type !== ValueType.String) return Program.wide();
  const length = Program.word();
  const bytes = Program.bytes(length);
  const copy = Fault.raised ? 0 : Program.space.take(length);
  if (Fault.raised) return 0;
  memory.copy(copy, bytes, length);
  return Cell.ofString(copy, length);
}

export function parseConstant(): Vector {
  const type = <ValueType>Program.below(VALUE_TYPE_COUNT);
  const isNull = Program.flag();
  const vector = Vector.create(type, isNull, true);
  const cell: u64 = isNull ? 0 : parseCell(type);
  if (!Fault.raised) vector.set(0, cell, isNull);
  return vector;
}

/** Reads the values that `Parameter` refers to. */
export function parseParameters(): void {
  parameters = Columns.create(Program.count());
  for (let index: u32 = 0; !Fault.raised && index < parameters.count; index++) parameters.put(index, parseConstant());
}

export function parseParameter(): Vector {
  return parameters.parseColumn();
}
