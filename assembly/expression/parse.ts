// Makes expressions from a program, and checks their types. Each parser's result is unusable after a fault.

import './operations';
import { Operation, ValueType } from '../abi';
import { Fault } from '../os/fault';
import { Program } from '../vector/program';
import { Columns, Vector } from '../vector/vector';
import { Expression } from './expression';
import { entryOf, MISTYPED, Nulls, OPERATION_LIMIT, OperationEntry } from './operation';

const UNSUITED = 'the operation that ends at word # is unknown, or does not suit its operands';

function parseOperands(expression: Expression, entry: OperationEntry, input: Columns): void {
  expression.operandCount = entry.operands.length;
  for (let index: u32 = 0; index < expression.operandCount; index++)
    expression.putOperand(index, parseExpression(input));
  if (Fault.raised) return;
  const type = entry.resultType(expression);
  if (!Program.expect(type !== MISTYPED, UNSUITED)) return;
  const isNullable = entry.canBeNull(expression);
  expression.kernel = entry.kernel;
  expression.result = Vector.create(type, isNullable);
  expression.passesNulls = isNullable && (entry.nulls === Nulls.Strict || entry.nulls === Nulls.Partial);
  if (type === ValueType.String) expression.strings = Program.space.arena();
}

function parseExpression(input: Columns): Expression {
  const operation = <Operation>Program.below(OPERATION_LIMIT);
  const entry = entryOf(operation);
  Program.expect(entry !== null && (entry.suitsRules || !Program.isStored), UNSUITED);
  const expression = changetype<Expression>(
    Program.space.zeroed(Expression.sizeFor(entry ? entry.operands.length : 0)),
  );
  if (!entry || !Program.descend()) return expression;
  expression.operation = operation;
  if (entry.kernel) parseOperands(expression, entry, input);
  const parser = entry.parser;
  if (parser && !Fault.raised) parser(expression, input);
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
