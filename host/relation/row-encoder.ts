// Rows into the tuples of one stored relation, with defaults and automatic numbers.

import { DomainType } from '../../assembly/abi.js';
import { valueIn } from '../codec/row-functions.js';
import type { TupleFormat } from '../codec/tuple-format.js';
import type { Reader, Writer } from '../codec/values.js';
import { RelamError, show } from '../error.js';
import { requireRecord } from '../options.js';
import { type Slot, slotFormat, slotReader, slotWriter } from '../session/domain.js';
import type { Numbering } from '../session/numbering.js';
import { listNames, type StoredSlot, type Table } from '../session/table.js';

export class RowEncoder {
  readonly tuples: TupleFormat<Slot>;
  readonly keys: TupleFormat<Slot>;
  /** Reads a tuple's key, if the relation numbers its rows. */
  readonly readNumber: Reader | undefined;
  /** The last text that was encoded in a key. */
  lastKeyText = '';
  readonly names: readonly string[];
  private readonly known: ReadonlySet<string>;

  /** `visible` are the domains that the caller knows. */
  constructor(
    private readonly table: Table,
    visible: readonly StoredSlot[],
    private readonly numbering: Numbering,
  ) {
    const context = `${table.subject}: `;
    this.names = visible.map(({ name }) => name);
    this.readNumber = table.key[0].domain.autoNumber ? slotReader(table.key[0]) : undefined;
    this.known = new Set(this.names);
    this.tuples = slotFormat(table.slots, table.tupleLength, (slot) => this.writerOf(slot, slotWriter(slot, context)));
    this.keys = slotFormat(table.key, table.tupleLength, (slot) => {
      const write = slotWriter(slot, context);
      if (slot.type !== DomainType.Text) return write;
      return (buffer, tuple, value) => {
        write(buffer, tuple, value);
        this.lastKeyText = value as string;
      };
    });
  }

  /** Whether it has no more than the key's domains, or else has them all. */
  isKeyOrRow(given: object): boolean {
    const { key, subject } = this.table;
    requireRecord(subject, 'a key', given, this.names);
    let count = 0;
    for (const _ in given) count++;
    if (count <= key.length && Object.getPrototypeOf(given) === Object.prototype) return true;
    return this.names.every((name) => valueIn(given, name) !== undefined);
  }

  /** A property that is no domain would be lost, and is most likely a slip. */
  requireRow(row: object): void {
    const { names } = this;
    requireRecord(this.table.subject, 'a row', row, names);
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
      const number = (value === undefined ? this.numbering.next(this.table) : value) as number | bigint;
      write(buffer, tuple, number);
      this.numbering.note(number);
    };
  }
}
