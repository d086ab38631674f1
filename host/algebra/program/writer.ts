// Writes scalars and lists, in the grammar of programs. What differs from run to run is left for then.

import { Operation } from '../../../assembly/abi.js';
import { encodeText } from '../../codec/text.js';
import type { Known, Values } from '../logical/known.js';
import { type Column, type Constant, chain, type Scalar, type Variable } from '../logical/scalar.js';
import { Words } from './words.js';

/** Words that are written at each run, before the word at `at`. */
export interface Gap {
  readonly at: number;
  write(words: Words, values: Values): void;
}

export class ProgramWriter extends Words {
  /** The program's parameters, by index. */
  readonly parameters: Constant[] = [];
  readonly gaps: Gap[] = [];
  /** A parameter that the program needs, and that has no value. */
  missing: Variable | undefined;

  name(name: string): this {
    return this.bytes(encodeText(name));
  }

  list<Item>(items: readonly Item[], write: (item: Item) => unknown): this {
    this.word(items.length);
    for (const item of items) write(item);
    return this;
  }

  column(column: Column, input: readonly Column[]): this {
    const index = input.indexOf(column);
    if (index < 0) throw new Error(`the planner lost the column ${column.name}`);
    return this.word(index);
  }

  subset(columns: readonly Column[], input: readonly Column[]): this {
    return this.list(columns, (column) => this.column(column, input));
  }

  scalar(scalar: Scalar, input: readonly Column[]): this {
    if (scalar.op === Operation.Constant && scalar.known.origin)
      return this.word(Operation.Parameter).word(this.indexOf(scalar));
    this.word(scalar.op);
    if (scalar.op === Operation.Column) return this.column(scalar, input);
    if (scalar.op === Operation.Constant) return this.constant(scalar.type, scalar.known.value);
    if (scalar.op === Operation.Parameter) this.missing ??= scalar;
    for (const operand of scalar.args) this.scalar(operand, input);
    if (scalar.op !== Operation.In) return this;
    const { type } = scalar.args[0];
    this.missing ??= scalar.missing;
    return this.known(scalar.members, (words, cells) => {
      words.word(cells.length);
      for (const cell of cells) words.value(type, cell);
    });
  }

  scalars(scalars: readonly Scalar[], input: readonly Column[]): this {
    return this.list(scalars, (scalar) => this.scalar(scalar, input));
  }

  condition(conjuncts: readonly Scalar[], input: readonly Column[]): this {
    this.word(conjuncts.length > 0);
    return conjuncts.length > 0 ? this.scalar(chain(Operation.And, conjuncts), input) : this;
  }

  protected known<T>({ value, origin }: Known<T>, write: (words: Words, value: T) => void): this {
    if (origin) this.gaps.push({ at: this.length, write: (words, values) => write(words, origin.from(values)) });
    else write(this, value);
    return this;
  }

  private indexOf(constant: Constant): number {
    const index = this.parameters.findIndex(
      ({ known, type }) => type === constant.type && known.origin?.id === constant.known.origin?.id,
    );
    return index >= 0 ? index : this.parameters.push(constant) - 1;
  }
}
