// A growing array of 32-bit words, with the forms that values take in a program.

import { Limit, ValueType } from '../../../assembly/abi.js';
import { invalid } from '../build/plan.js';
import type { Cell } from '../logical/scalar.js';

export class Words {
  length = 0;
  private words = new Uint32Array(256);
  private view = new DataView(this.words.buffer);
  private octets = new Uint8Array(this.words.buffer);

  /** Good until the next write. */
  get written(): Uint32Array {
    return this.words.subarray(0, this.length);
  }

  word(word: number | boolean): this {
    if (this.length === this.words.length) this.reserve(1);
    this.words[this.length++] = word as number;
    return this;
  }

  /** A count with no bound is as good as the greatest that a number holds. */
  wide(value: number | bigint): this {
    if (typeof value === 'bigint') return this.word(Number(BigInt.asUintN(32, value))).word(Number(value >> 32n));
    const bounded = Math.min(value, Number.MAX_SAFE_INTEGER);
    return this.word(bounded >>> 0).word(Math.floor(bounded / 2 ** 32));
  }

  bytes(bytes: Uint8Array): this {
    if (bytes.length > Limit.ProgramBytes) throw invalid(`a query's values have at most ${Limit.ProgramBytes} bytes`);
    const count = (bytes.length + 3) >>> 2;
    this.word(bytes.length).reserve(count);
    if (count > 0) this.words[this.length + count - 1] = 0;
    this.octets.set(bytes, 4 * this.length);
    this.length += count;
    return this;
  }

  value(type: ValueType, cell: Cell): this {
    if (type === ValueType.String) return this.bytes(cell as Uint8Array);
    if (type === ValueType.Integer) return this.wide(cell as number | bigint);
    this.reserve(2);
    this.view.setFloat64(4 * this.length, cell as number, true);
    this.length += 2;
    return this;
  }

  constant(type: ValueType, cell: Cell): this {
    this.word(type).word(cell === null);
    return cell === null ? this : this.value(type, cell);
  }

  /** For a few words a loop is faster than making a view. */
  copyTo(target: Uint32Array): void {
    if (this.length > 64) target.set(this.written);
    else for (let at = 0; at < this.length; at++) target[at] = this.words[at];
  }

  append(words: Uint32Array): this {
    this.reserve(words.length);
    this.words.set(words, this.length);
    this.length += words.length;
    return this;
  }

  private reserve(count: number): void {
    if (this.length + count <= this.words.length) return;
    const grown = new Uint32Array(Math.max(this.length + count, 2 * this.words.length));
    grown.set(this.written);
    this.words = grown;
    this.view = new DataView(grown.buffer);
    this.octets = new Uint8Array(grown.buffer);
  }
}
