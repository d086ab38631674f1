import { Operation, ValueType } from '../../abi';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { RowTable } from '../../vector/row-table';
import { Cell, Columns, Vector } from '../../vector/vector';
import { parseCell } from '../constants';
import { Expression } from '../expression';
import { define, Type } from '../operation';

define(Operation.In, [Type.Any], Type.Integer, findInSet).withParser(parseSet);

/** The expression's state is the address of one. */
@unmanaged
class ValueSet {
  values: RowTable;
  /** The operand's vector as a list, and room for its hashes. */
  sought: Columns;
  hashes: usize;
}

function parseSet(expression: Expression, _input: Columns): void {
  const type = expression.operand(0).type;
  const set = Program.space.make<ValueSet>();
  if (Fault.raised) return;
  expression.state = changetype<usize>(set);
  set.values = RowTable.create(1, 1, 0);
  set.sought = Columns.create(1);
  set.hashes = Program.space.take(Program.batchRows << 3);
  const member = Columns.create(1);
  const vector = Vector.create(type, false, true);
  if (Fault.raised) return;
  set.sought.put(0, expression.operand(0));
  member.put(0, vector);
  for (let left = Program.count(); left > 0 && !Fault.raised; left--) {
    vector.setCell(0, parseCell(type));
    const hash = Cell.hash(type, vector.cell(0), 0);
    const equalsNothing = type === ValueType.Real && Cell.isNaN(vector.cell(0));
    if (!equalsNothing && !set.values.find(hash, member, 0)) set.values.add(hash, member, 0);
  }
}

function findInSet(expression: Expression, count: u32): bool {
  const set = changetype<ValueSet>(<usize>expression.state);
  const result = expression.result;
  set.sought.hash(1, count, 0, set.hashes);
  for (let row: u32 = 0; row < count; row++)
    result.setCell(row, <u64>(set.values.find(load<u64>(set.hashes + (row << 3)), set.sought, row) !== null));
  return true;
}
