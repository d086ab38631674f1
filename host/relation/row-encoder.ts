// Rows into the tuples of one stored relation, with defaults and automatic numbers.

import { integerCell } from '../algebra/cells.js';
import type { TupleBuffer } from '../codec/tuple-buffer.js';
import type { TupleFormat } from '../codec/tuple-format.js';
import type { Writer } from '../codec/values.js';
import { RelamError, show } from '../error.js';
import { type Slot, slotFormat, slotWriter } from '../session/domain.js';
import { listNames, type StoredSlot, type Table } from '../session/table.js';

export class RowEncoder {
  readonly tuples: TupleFormat<Slot>;
  readonly keys: TupleFormat<Slot>;
  /** The key of the last row, if the relation numbers its rows. */
  lastNumber: number | bigint | undefined;
  /** Of the stored rows, if it has been asked for, and of those encoded since `begin`. */
  private greatest: number | bigint = 0;
  private hasAsked = false;
  private readonly names: readonly string[];
  private readonly known: ReadonlySet<string>;

  /** `visible` are the domains that the caller knows. */
  constructor(
    private readonly table: Table,
    visible: readonly StoredSlot[],
  ) {
    const context = `${table.subject}: `;
    this.names = visible.map(({ name }) => name);
    this.known = new Set(this.names);
    this.tuples = slotFormat(table.slots, table.tupleLength, (slot) => this.writerOf(slot, slotWriter(slot, context)));
    this.keys = slotFormat(table.key, table.tupleLength, (slot) => slotWriter(slot, context));
  }

  /** Starts a tuple or a batch. */
  begin(buffer: TupleBuffer): void {
    buffer.end = 0;
    this.greatest = 0;
    this.hasAsked = false;
  }

  requireObject(given: unknown, what: string): void {
    if (typeof given !== 'object' || given === null)
      throw new RelamError('InvalidArgument', `${this.table.subject}: ${what} must be an object, not ${show(given)}`);
  }

  /** A property that is no domain would be lost, and is most likely a slip. */
  requireRow(row: object): void {
    this.requireObject(row, 'a row');
    const { names } = this;
    let position = 0;
    for (const name in row) {
      if (name !== names[position++] && !this.known.has(name) && Object.hasOwn(row, name))
        throw new RelamError('InvalidDid', `${this.table.subject} has no domain ${show(name)}; ${listNames(names)}`);
    }
  }

  private writerOf({ domain }: Slot, write: Writer): Writer {
    const fallback = domain.default;
    if (fallback !== undefined)
      return (buffer, tuple, value) => write(buffer, tuple, value === undefined ? fallback : value);
    if (!domain.autoNumber) return write;
    return (buffer, tuple, value) => {
      const number = (value === undefined ? this.nextNumber() : value) as number | bigint;
      write(buffer, tuple, number);
      if (number > this.greatest) this.greatest = number;
      this.lastNumber = domain.type === 'int64' ? BigInt(number) : number;
    };
  }

  private nextNumber(): number | bigint {
    if (!this.hasAsked) {
      const stored = integerCell(this.table.greatestKey());
      if (stored > this.greatest) this.greatest = stored;
      this.hasAsked = true;
    }
    const { greatest } = this;
    return typeof greatest === 'number' && greatest < Number.MAX_SAFE_INTEGER ? greatest + 1 : BigInt(greatest) + 1n;
  }
}
