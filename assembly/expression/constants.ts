// The values that a program spells out.

import { ValueType } from '../abi';
import { Bytes } from '../os/bytes';
import { Fault } from '../os/fault';
import { Program } from '../vector/program';
import { Cell, Columns, Vector } from '../vector/vector';

const VALUE_TYPE_COUNT: u32 = 3;
/** A signature has a 1, and then three bits for each parameter. */
const MOST_SIGNED: u32 = 21;
export const NO_SIGNATURE: u64 = 0;

/** Of the query that is being read. Only `parseParameters` sets it. */
let parameters = changetype<Columns>(0);

export function parseCell(type: ValueType): u64 {
  if (type !== ValueType.String) return Program.wide();
  const length = Program.word();
  const bytes = Program.bytes(length);
  const copy = Fault.raised ? 0 : Program.space.take(length);
  if (Fault.raised) return 0;
  Bytes.copy(copy, bytes, length);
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
export function parseParameters(): Columns {
  parameters = Columns.create(Program.count());
  for (let index: u32 = 0; !Fault.raised && index < parameters.count; index++) parameters.put(index, parseConstant());
  return parameters;
}

/** Passes over them. Returns a number that tells their types and which are null, unless they are too many. */
export function skipParameters(): u64 {
  const count = Program.count();
  let signature: u64 = 1;
  for (let index: u32 = 0; !Fault.raised && index < count; index++) {
    const type = Program.below(VALUE_TYPE_COUNT);
    const isNull = Program.flag();
    if (!isNull) Program.bytes(type === ValueType.String ? Program.word() : 8);
    signature = (signature << 3) | (type << 1) | <u32>isNull;
  }
  return count <= MOST_SIGNED ? signature : NO_SIGNATURE;
}

/** Reads new values for parameters that have the same signature. */
export function bindParameters(vectors: Columns): void {
  Program.word();
  for (let index: u32 = 0; index < vectors.count; index++) {
    const type = <ValueType>Program.word();
    if (!Program.flag()) vectors.at(index).setCell(0, parseCell(type));
  }
}

export function parseParameter(): Vector {
  return parameters.parseColumn();
}
