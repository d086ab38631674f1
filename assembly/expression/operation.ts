// The table of operations. The files of `operations/` fill it as the module starts, and nothing changes it afterwards.

import { Operation, ValueType } from '../abi';
import { Columns } from '../vector/vector';
import { Expression, Kernel } from './expression';

/** What an operand or a result must be. The first three have the numbers of `ValueType`. */
export enum Type {
  Integer = 0,
  Real = 1,
  String = 2,
  /** Any type, and the same wherever the operation has it. */
  Any = 3,
  /** Like `Any`, but not strings. */
  Number = 4,
  /** Operands that are all strings, or all numbers of either type. */
  Comparable = 5,
}

/** When a result is null. */
export enum Nulls {
  /** Where an operand is. Those rows are flagged before the kernel runs, and what it puts in their cells is dropped. */
  Strict = 0,
  /** Like `Strict`, and the kernel may flag more rows. */
  Partial = 1,
  /** With the rest, the kernel sets every flag and gives a null the cell 0. It can be null only if an operand can. */
  IfAny = 2,
  /** Only if every operand can. */
  IfAll = 3,
  Never = 4,
}

export const MISTYPED: ValueType = -1;
export const OPERATION_LIMIT: u32 = 256;

/** Reads what follows the operands in the program. With no kernel, it sets the result. */
export type Parser = (expression: Expression, input: Columns) => void;

@final
export class OperationEntry {
  nulls: Nulls = Nulls.Strict;
  parser: Parser | null = null;
  /** Whether a rule may use it: its result depends on nothing but the tuple. */
  suitsRules: bool = true;

  constructor(
    readonly operands: StaticArray<Type>,
    readonly result: Type,
    readonly kernel: Kernel | null,
  ) {}

  withNulls(nulls: Nulls): OperationEntry {
    this.nulls = nulls;
    return this;
  }

  withParser(parser: Parser): OperationEntry {
    this.parser = parser;
    return this;
  }

  notInRules(): OperationEntry {
    this.suitsRules = false;
    return this;
  }

  /** `MISTYPED` if the expression's operands do not suit. */
  resultType(expression: Expression): ValueType {
    let shared = MISTYPED;
    for (let index: u32 = 0; index < expression.operandCount; index++) {
      const wanted = unchecked(this.operands[index]);
      let type = expression.operand(index).type;
      if (wanted === Type.Comparable && type === ValueType.Real) type = ValueType.Integer;
      if (wanted === Type.Number && type === ValueType.String) return MISTYPED;
      if (wanted >= Type.Any && shared === MISTYPED) shared = type;
      if (type !== (wanted >= Type.Any ? shared : <ValueType>wanted)) return MISTYPED;
    }
    return this.result >= Type.Any ? shared : <ValueType>this.result;
  }

  canBeNull(expression: Expression): bool {
    let nullableCount: u32 = 0;
    for (let index: u32 = 0; index < expression.operandCount; index++)
      nullableCount += <u32>expression.operand(index).isNullable;
    if (this.nulls === Nulls.IfAll) return nullableCount === expression.operandCount;
    return this.nulls === Nulls.Partial || (this.nulls !== Nulls.Never && nullableCount > 0);
  }
}

const entries = new StaticArray<OperationEntry | null>(OPERATION_LIMIT);

/** Null if no operation has the number, which is below `OPERATION_LIMIT`. */
export function entryOf(operation: Operation): OperationEntry | null {
  return unchecked(entries[operation]);
}

export function define(
  operation: Operation,
  operands: StaticArray<Type>,
  result: Type,
  kernel: Kernel | null,
): OperationEntry {
  const entry = new OperationEntry(operands, result, kernel);
  entries[operation] = entry;
  return entry;
}

/** For an operation whose result is a vector that exists already. */
export function defineLeaf(operation: Operation, parser: Parser): OperationEntry {
  return define(operation, [], Type.Any, null).withParser(parser);
}
