// The operations that have no operands.

import { Operation } from '../../abi';
import { Columns } from '../../vector/vector';
import { parseConstant, parseParameter } from '../constants';
import { Expression } from '../expression';
import { define, defineLeaf, Type } from '../operation';

defineLeaf(Operation.Column, (expression: Expression, input: Columns): void => {
  expression.result = input.parseColumn();
});
defineLeaf(Operation.Constant, (expression: Expression): void => {
  expression.result = parseConstant();
});
defineLeaf(Operation.Parameter, (expression: Expression): void => {
  expression.result = parseParameter();
}).notInRules();
define(Operation.RowNumber, [], Type.Integer, numberRows).notInRules();

/** The state is the count of rows so far. */
function numberRows(expression: Expression, count: u32): bool {
  for (let row: u32 = 0; row < count; row++) expression.result.setCell(row, ++expression.state);
  return true;
}
