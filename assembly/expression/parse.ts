// Makes expressions from a program, and checks their types. Each parser's result is unusable after a fault.

import { Operation, ValueType } from '../abi';
import { Fault } from '../os/fault';
import { Program } from '../vector/program';
import { RowTable } from '../vector/row-table';
import { Cell, Columns, Vector } from '../vector/vector';
import { Expression } from './expression';

const VALUE_TYPE_COUNT: u32 = 3;
const MISTYPED: ValueType = -1;

let parameters = changetype<Columns>(0);

function parseCell(type: ValueType): u64 {
  if (type !== ValueType.String) return Program.wide();
  const length = Program.word();
  const bytes = Program.bytes(length);
  const copy = Fault.raised ? 0 : Program.space.take(length);
  if (Fault.raised) return 0;
  memory.copy(copy, bytes, length);
  return Cell.ofString(copy, length);
}

function parseConstant(): Vector {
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

function parseSet(expression: Expression): void {
  const type = expression.left.result.type;
  const member = Columns.create(1);
  expression.set = RowTable.create(1, 1, 0);
  expression.operand = Columns.create(1);
  expression.hashes = Program.space.take(Program.batchRows << 3);
  const vector = Vector.create(type, false, true);
  if (Fault.raised) return;
  expression.operand.put(0, expression.left.result);
  member.put(0, vector);
  for (let left = Program.count(); left > 0 && !Fault.raised; left--) {
    vector.setCell(0, parseCell(type));
    const hash = Cell.hash(type, vector.cell(0), 0);
    const equalsNothing = type === ValueType.Real && Cell.isNaN(vector.cell(0));
    if (!equalsNothing && !expression.set.find(hash, member, 0)) expression.set.add(hash, member, 0);
  }
}

function resultTypeOf(operation: Operation, left: ValueType, right: ValueType): ValueType {
  const isString = left === ValueType.String;
  if (operation >= Operation.Equal && operation <= Operation.NotEqual)
    return isString === (right === ValueType.String) ? ValueType.Integer : MISTYPED;
  if (left !== right) return MISTYPED;
  switch (operation) {
    case Operation.And:
    case Operation.Or:
    case Operation.Not:
    case Operation.Remainder:
      return left === ValueType.Integer ? left : MISTYPED;
    case Operation.Add:
    case Operation.Subtract:
    case Operation.Multiply:
      return isString ? MISTYPED : left;
    case Operation.Divide:
      return left === ValueType.Real ? left : MISTYPED;
    case Operation.ToReal:
      return left === ValueType.Integer ? ValueType.Real : MISTYPED;
    case Operation.StartsWith:
    case Operation.EndsWith:
    case Operation.Contains:
    case Operation.HasWord:
    case Operation.Length:
      return isString ? ValueType.Integer : MISTYPED;
    case Operation.Concatenate:
    case Operation.Lower:
    case Operation.Upper:
      return isString ? left : MISTYPED;
    case Operation.Coalesce:
      return left;
    case Operation.IsNull:
    case Operation.In:
      return ValueType.Integer;
    default:
      return MISTYPED;
  }
}

function canBeNull(operation: Operation, left: Vector, right: Vector): bool {
  if (operation === Operation.Coalesce) return left.isNullable && right.isNullable;
  if (operation === Operation.Divide || operation === Operation.Remainder) return true;
  return operation !== Operation.IsNull && (left.isNullable || right.isNullable);
}

function parseOperands(expression: Expression, input: Columns): void {
  const operation = expression.operation;
  expression.left = parseExpression(input);
  expression.right = operation < Operation.Not ? parseExpression(input) : expression.left;
  expression.arena = Program.space.arena();
  if (Fault.raised) return;
  const left = expression.left.result;
  const right = expression.right.result;
  const type = resultTypeOf(operation, left.type, right.type);
  if (!Program.expect(type !== MISTYPED, 'the operation that ends at word # is unknown, or does not suit its operands'))
    return;
  expression.result = Vector.create(type, canBeNull(operation, left, right));
  if (operation === Operation.In) parseSet(expression);
}

function parseExpression(input: Columns): Expression {
  const expression = Program.space.make<Expression>();
  const operation = <Operation>Program.below((Program.isStored ? Operation.Constant : Operation.RowNumber) + 1);
  if (!Program.descend()) return expression;
  expression.operation = operation;
  if (operation === Operation.Column) expression.result = input.parseColumn();
  else if (operation === Operation.Constant) expression.result = parseConstant();
  else if (operation === Operation.Parameter) expression.result = parameters.parseColumn();
  else if (operation === Operation.RowNumber) expression.result = Vector.create(ValueType.Integer, false);
  else parseOperands(expression, input);
  if (!Fault.raised) expression.result.isRead = true;
  Program.ascend();
  return expression;
}

/** A flag and, if it is set, an expression whose result is true or false. */
export function parseCondition(input: Columns): Expression | null {
  if (!Program.flag()) return null;
  const condition = parseExpression(input);
  if (!Fault.raised)
    Program.expect(condition.result.type === ValueType.Integer, 'the condition that ends at word # is not a boolean');
  return condition;
}

/** Expressions, which follow this in memory, with their results as columns. */
@unmanaged
export class ExpressionList {
  results: Columns;

  static parse(input: Columns): ExpressionList {
    const count = Program.columnCount();
    const list = changetype<ExpressionList>(Program.space.take(offsetof<ExpressionList>() + (count << 2)));
    const results = Columns.create(count);
    for (let index: u32 = 0; !Fault.raised && index < count; index++) {
      const expression = parseExpression(input);
      store<Expression>(changetype<usize>(list) + (index << 2), expression, offsetof<ExpressionList>());
      if (!Fault.raised) results.put(index, expression.result);
    }
    if (!Fault.raised) list.results = results;
    return list;
  }

  evaluate(count: u32): bool {
    for (let index: u32 = 0; index < this.results.count; index++) {
      if (!load<Expression>(changetype<usize>(this) + (index << 2), offsetof<ExpressionList>()).evaluate(count))
        return false;
    }
    return true;
  }
}
