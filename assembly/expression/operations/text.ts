import { Operation } from '../../abi';
import { Bytes } from '../../os/bytes';
import { characterCount, firstWord, mapCase, wordAfter } from '../../vector/characters';
import { contains } from '../../vector/search';
import { Cell } from '../../vector/vector';
import { Expression } from '../expression';
import { define, Type } from '../operation';

define(Operation.StartsWith, [Type.String, Type.String], Type.Integer, matchEnd);
define(Operation.EndsWith, [Type.String, Type.String], Type.Integer, matchEnd);
define(Operation.Contains, [Type.String, Type.String], Type.Integer, findPart);
define(Operation.HasWord, [Type.String, Type.String], Type.Integer, findWord);
define(Operation.Concatenate, [Type.String, Type.String], Type.String, concatenate);
define(Operation.Lower, [Type.String], Type.String, changeCase);
define(Operation.Upper, [Type.String], Type.String, changeCase);
define(Operation.Length, [Type.String], Type.Integer, countCharacters);

function findPart(expression: Expression, count: u32): bool {
  const texts = expression.operand(0);
  const parts = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) result.setCell(row, <u64>contains(texts.cell(row), parts.cell(row)));
  return true;
}

function matchEnd(expression: Expression, count: u32): bool {
  const texts = expression.operand(0);
  const parts = expression.operand(1);
  const textStep = texts.rowMask & 8;
  const partStep = parts.rowMask & 8;
  const isAtEnd = expression.operation === Operation.EndsWith;
  let text = texts.cells;
  let part = parts.cells;
  for (let at = expression.result.cells, end = at + (count << 3); at < end; at += 8) {
    const length = Cell.length(load<u64>(part));
    const textLength = Cell.length(load<u64>(text));
    const start = Cell.start(load<u64>(text)) + (isAtEnd ? textLength - length : 0);
    store<u64>(at, length > textLength ? 0 : <u64>Bytes.areEqual(start, Cell.start(load<u64>(part)), length));
    text += textStep;
    part += partStep;
  }
  return true;
}

function hasWord(text: u64, sought: u64): bool {
  if (Cell.length(sought) > Cell.length(text)) return false;
  for (let word = firstWord(text); word !== 0; word = wordAfter(text, word))
    if (Cell.isSameString(word, sought)) return true;
  return false;
}

function findWord(expression: Expression, count: u32): bool {
  const texts = expression.operand(0);
  const words = expression.operand(1);
  for (let row: u32 = 0; row < count; row++)
    expression.result.setCell(row, <u64>hasWord(texts.cell(row), words.cell(row)));
  return true;
}

function concatenate(expression: Expression, count: u32): bool {
  for (let row: u32 = 0; row < count; row++) {
    const first = expression.operand(0).cell(row);
    const second = expression.operand(1).cell(row);
    const length = Cell.length(first) + Cell.length(second);
    const target = expression.strings.take(length);
    if (target === 0) return false;
    memory.copy(target, Cell.start(first), Cell.length(first));
    memory.copy(target + Cell.length(first), Cell.start(second), Cell.length(second));
    expression.result.setCell(row, Cell.ofString(target, length));
  }
  return true;
}

function changeCase(expression: Expression, count: u32): bool {
  const texts = expression.operand(0);
  for (let row: u32 = 0; row < count; row++) {
    const text = texts.cell(row);
    const target = expression.strings.take(2 * Cell.length(text));
    if (target === 0) return false;
    expression.result.setCell(row, mapCase(text, expression.operation === Operation.Upper, target));
  }
  return true;
}

function countCharacters(expression: Expression, count: u32): bool {
  const texts = expression.operand(0);
  for (let row: u32 = 0; row < count; row++) expression.result.setCell(row, characterCount(texts.cell(row)));
  return true;
}
