// Every function of an expression. From an entry in `FUNCTIONS` follow its method and that method's types, its name in
// plans and in the pipeline language, the checks of its operands, and how `explain` writes it. The core needs a kernel
// for its operation.

import { Operation } from '../../../assembly/abi.js';

/** 'string' is text or bytes. Operands that are 'any' or 'string' must be like each other. */
export type Takes = 'any' | 'boolean' | 'number' | 'whole' | 'text' | 'string';
/** 'same' is the first operand's type, and 'widest' the narrowest number that holds every operand. */
export type Gives = 'boolean' | 'integer' | 'float64' | 'same' | 'widest';

export interface Signature {
  readonly operation: Operation;
  readonly takes: readonly Takes[];
  readonly gives: Gives;
  /** The result is null for some operands that are not. */
  readonly isPartial?: true;
  /** The result may be known though an operand is null. */
  readonly seesNull?: true;
  /** If it is written between its operands: its sign, and how tightly that binds. */
  readonly infix?: readonly [string, number];
}

const COMPARES = { takes: ['any', 'any'], gives: 'boolean' } as const;
const CALCULATES = { takes: ['number', 'number'], gives: 'widest' } as const;
const MATCHES = { takes: ['string', 'string'], gives: 'boolean' } as const;

export const FUNCTIONS = {
  eq: { operation: Operation.Equal, ...COMPARES, infix: ['=', 3] },
  ne: { operation: Operation.NotEqual, ...COMPARES, infix: ['!=', 3] },
  lt: { operation: Operation.Less, ...COMPARES, infix: ['<', 3] },
  le: { operation: Operation.LessOrEqual, ...COMPARES, infix: ['<=', 3] },
  gt: { operation: Operation.Greater, ...COMPARES, infix: ['>', 3] },
  ge: { operation: Operation.GreaterOrEqual, ...COMPARES, infix: ['>=', 3] },
  not: { operation: Operation.Not, takes: ['boolean'], gives: 'boolean' },

  add: { operation: Operation.Add, ...CALCULATES, infix: ['+', 4] },
  sub: { operation: Operation.Subtract, ...CALCULATES, infix: ['-', 4] },
  mul: { operation: Operation.Multiply, ...CALCULATES, infix: ['*', 5] },
  /** Always a real, and null for a divisor of 0. */
  div: { operation: Operation.Divide, takes: ['number', 'number'], gives: 'float64', isPartial: true, infix: ['/', 5] },
  /** Of integers. It has this one's sign, and is null for a divisor of 0. */
  mod: { operation: Operation.Remainder, takes: ['whole', 'whole'], gives: 'widest', isPartial: true, infix: ['%', 5] },

  startsWith: { operation: Operation.StartsWith, ...MATCHES },
  endsWith: { operation: Operation.EndsWith, ...MATCHES },
  contains: { operation: Operation.Contains, ...MATCHES },
  hasWord: { operation: Operation.HasWord, takes: ['text', 'text'], gives: 'boolean' },
  lower: { operation: Operation.Lower, takes: ['text'], gives: 'same' },
  upper: { operation: Operation.Upper, takes: ['text'], gives: 'same' },
  /** In code points. */
  length: { operation: Operation.Length, takes: ['text'], gives: 'integer' },
  concat: { operation: Operation.Concatenate, takes: ['string', 'string'], gives: 'same' },
} as const satisfies Record<string, Signature>;

/** What no signature describes whole. Each has a method and a binding of its own; the entry is for its operation. */
export const FORMS = {
  and: { operation: Operation.And, takes: ['boolean', 'boolean'], gives: 'boolean', seesNull: true, infix: ['and', 2] },
  or: { operation: Operation.Or, takes: ['boolean', 'boolean'], gives: 'boolean', seesNull: true, infix: ['or', 1] },
  in: { operation: Operation.In, takes: ['any'], gives: 'boolean' },
  isNull: { operation: Operation.IsNull, takes: ['any'], gives: 'boolean', seesNull: true },
  coalesce: { operation: Operation.Coalesce, takes: ['any', 'any'], gives: 'same', seesNull: true },
} as const satisfies Record<string, Signature>;

const CONVERSIONS = {
  toReal: { operation: Operation.ToReal, takes: ['whole'], gives: 'float64' },
} as const satisfies Record<string, Signature>;

export type FunctionName = keyof typeof FUNCTIONS | keyof typeof FORMS | 'neg';

export const OPERATIONS: ReadonlyMap<Operation, Signature & { readonly name: string }> = new Map(
  Object.entries({ ...FUNCTIONS, ...FORMS, ...CONVERSIONS }).map(([name, entry]) => [
    entry.operation,
    { name, ...entry },
  ]),
);
