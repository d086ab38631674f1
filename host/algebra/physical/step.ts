// A physical plan. Each step is one operator of the core.

import type { Operator } from '../../../assembly/abi.js';
import type { Known } from '../logical/known.js';
import type { Amount, Field, HostTest } from '../logical/node.js';
import type { Cell, Column, Scalar, Variable } from '../logical/scalar.js';

/** The columns that later steps will want. It may have more. */
export type Needed = ReadonlySet<Column>;

export type FieldType = Omit<Field, 'scalar'>;

/** What a step writes its part of the program with, in the terms of the program's grammar. */
export interface StepWriter {
  word(word: number | boolean): this;
  name(name: string): this;
  list<Item>(items: readonly Item[], write: (item: Item) => unknown): this;
  /** `input` is always the columns that the operator is given. */
  column(column: Column, input: readonly Column[]): this;
  subset(columns: readonly Column[], input: readonly Column[]): this;
  scalars(scalars: readonly Scalar[], input: readonly Column[]): this;
  condition(conjuncts: readonly Scalar[], input: readonly Column[]): this;
  /** The sum of the amounts, as a wide. */
  amount(...amounts: Amount[]): this;
  /** The same as a word, and no more than the rows of a batch. */
  batch(...amounts: Amount[]): this;
  /** The step's share of the query's memory. */
  budget(): this;
  layout(shapes: readonly FieldType[]): this;
}

/** Where an `Input` gets its rows: a list, or another query whose rows pass JavaScript predicates. */
export type Supply =
  | { readonly cells: Known<readonly Cell[]>; readonly shape: FieldType; readonly missing?: Variable }
  | {
      readonly source: Step;
      readonly carried: readonly Column[];
      readonly tests: readonly HostTest[];
      readonly wanted: readonly Amount[];
    };

export interface Step {
  readonly operator: Operator;
  readonly inputs: readonly Step[];
  /** At least those that were asked for. */
  readonly columns: readonly Column[];
  readonly supply?: Supply;
  /** For a branch that is computed once. Whichever step with it comes first in a program has it as its input. */
  readonly shared?: () => Step;
  /** An estimate. Making it may read a sample, so it waits until it is wanted. */
  rows(): number;
  /** Empty if the step only rearranges columns. */
  title(): string;
  /** What follows the operator's inputs in the program. */
  write(program: StepWriter): void;
}
