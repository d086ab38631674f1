// Writes the words of a program, in the grammar of docs/programs.md.

import { Limit, Operation, ValueType } from '../../../assembly/abi.js';
import { invalid } from '../build/plan.js';
import { type Cell, type Column, chain, type Scalar, type Variable } from '../logical/scalar.js';

const encoder = new TextEncoder();
const real = new Float64Array(1);
const realWords = new Uint32Array(real.buffer);

export function setWide(words: number[], at: number, value: number | bigint): void {
  // A count with no bound is as good as the greatest that a number holds.
  const bounded = typeof value === 'bigint' ? value : Math.min(value, Number.MAX_SAFE_INTEGER);
  words[at] = typeof bounded === 'bigint' ? Number(BigInt.asUintN(32, bounded)) : bounded >>> 0;
  words[at + 1] = (typeof bounded === 'bigint' ? Number(bounded >> 32n) : Math.floor(bounded / 2 ** 32)) >>> 0;
}

export class ProgramWriter {
  readonly words: number[] = [];
  /** The parameters that have been used, by index. */
  readonly variables: Variable[] = [];

  word(word: number | boolean): this {
    this.words.push(Number(word));
    return this;
  }

  wide(value: number | bigint): this {
    setWide(this.words, this.words.length, value);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    if (bytes.length > Limit.ProgramBytes) throw invalid(`a query's values have at most ${Limit.ProgramBytes} bytes`);
    this.word(bytes.length);
    for (let at = 0; at < bytes.length; at += 4)
      this.words.push((bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0);
    return this;
  }

  name(name: string): this {
    return name === '' ? this.word(0) : this.bytes(encoder.encode(name));
  }

  list<Item>(items: readonly Item[], write: (item: Item) => unknown): this {
    this.word(items.length);
    for (const item of items) write(item);
    return this;
  }

  constant(type: ValueType, cell: Cell): this {
    this.word(type).word(cell === null);
    return cell === null ? this : this.value(type, cell);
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
    this.word(scalar.op);
    if (scalar.op === Operation.Column) return this.column(scalar, input);
    if (scalar.op === Operation.Constant) return this.constant(scalar.type, scalar.cell);
    if (scalar.op === Operation.Parameter) return this.word(this.indexOf(scalar));
    for (const operand of scalar.args) this.scalar(operand, input);
    return scalar.op === Operation.In ? this.list(scalar.cells, (cell) => this.value(scalar.args[0].type, cell)) : this;
  }

  scalars(scalars: readonly Scalar[], input: readonly Column[]): this {
    return this.list(scalars, (scalar) => this.scalar(scalar, input));
  }

  condition(conjuncts: readonly Scalar[], input: readonly Column[]): this {
    this.word(conjuncts.length > 0);
    return conjuncts.length > 0 ? this.scalar(chain(Operation.And, conjuncts), input) : this;
  }

  private value(type: ValueType, cell: Cell): this {
    if (type === ValueType.String) return this.bytes(cell as Uint8Array);
    if (type === ValueType.Integer) return this.wide(cell as number | bigint);
    real[0] = cell as number;
    return this.word(realWords[0]).word(realWords[1]);
  }

  private indexOf(variable: Variable): number {
    const index = this.variables.findIndex(
      ({ name, declared }) => name === variable.name && declared === variable.declared,
    );
    return index >= 0 ? index : this.variables.push(variable) - 1;
  }
}
