import { RelamError, show } from '../error.js';
import { namesIn } from '../kinds.js';
import { requireRecord } from '../options.js';
import type { DomainDefinition } from './domain-definition.js';
import { keyOf, layOut } from './lay-out.js';
import type { Row } from './row-functions.js';
import { TupleBuffer } from './tuple-buffer.js';
import { TupleFormat } from './tuple-format.js';
import { cutShort, readerFor } from './values.js';

function bytesOf(fill: (buffer: TupleBuffer) => void): Uint8Array {
  const buffer = new TupleBuffer();
  fill(buffer);
  return buffer.bytes.slice(0, buffer.end);
}

/** Reads and writes a relation's tuples by the names of its domains. It throws `RelamError` for a value that does not fit. */
export class TupleCodec<Tuple extends object = Row> {
  private readonly formats = new Map<string, TupleFormat>();
  private names: string[] | undefined;

  /** The arguments are those of `CREATE`, or what `RTRV_DOM_INFO` and `RTRV_REL_INFO` give. */
  constructor(
    private readonly domains: readonly DomainDefinition[],
    readonly tupleLength: number,
  ) {}

  /** A nullable domain that the row leaves out is null. */
  encode(row: Tuple): Uint8Array {
    this.require('a row', row);
    return bytesOf((buffer) => this.whole.append(buffer, row));
  }

  decode(tuple: Uint8Array): Tuple {
    return this.whole.read(this.wrap(tuple), 0) as Tuple;
  }

  /** One domain of a tuple. */
  get<Name extends keyof Tuple & string>(tuple: Uint8Array, name: Name): Tuple[Name] {
    return readerFor(this.domain(name))(this.wrap(tuple), 0) as Tuple[Name];
  }

  /** A tuple with only the key domains filled, for `FINDTID`. */
  encodeKey(key: Partial<Tuple>): Uint8Array {
    this.require('a key', key);
    const format = this.format('key', () => new TupleFormat(keyOf(this.domains), this.tupleLength));
    return bytesOf((buffer) => format.append(buffer, key));
  }

  /** A value for `SETSCAN`: one domain, or all the key domains. */
  encodeValue(values: Partial<Tuple>): Uint8Array {
    this.require('a value', values);
    const names = namesIn(values);
    const chosen = names.length === 1 ? [this.domain(names[0])] : keyOf(this.domains);
    const format = this.format(names.length === 1 ? `value ${names[0]}` : 'key value', () => {
      const { domains, tupleLength } = layOut(chosen);
      return new TupleFormat(domains, tupleLength);
    });
    return bytesOf((buffer) => format.append(buffer, values));
  }

  /** A batch for `COPYIN`. */
  encodeBatch(rows: Iterable<Tuple>): Uint8Array {
    const format = this.whole;
    return bytesOf((buffer) => {
      for (const row of rows) {
        this.require('a row', row);
        format.appendToBatch(buffer, row);
      }
    });
  }

  /** The first `count` tuples of a batch from `COPYOUT`. */
  decodeBatch(batch: Uint8Array, count: number): Tuple[] {
    const format = this.whole;
    const buffer = new TupleBuffer(batch);
    const rows: Tuple[] = [];
    for (let tuple = 0; rows.length < count; tuple = format.next(buffer, tuple)) {
      if (tuple + this.tupleLength > batch.length) throw cutShort(tuple + this.tupleLength, batch.length);
      rows.push(format.read(buffer, tuple) as Tuple);
    }
    return rows;
  }

  private require(what: string, given: unknown): void {
    this.names ??= this.domains.map(({ name }) => name);
    requireRecord('TupleCodec', what, given, this.names);
  }

  private get whole(): TupleFormat {
    return this.format('whole', () => new TupleFormat(this.domains, this.tupleLength));
  }

  private format(purpose: string, make: () => TupleFormat): TupleFormat {
    const format = this.formats.get(purpose) ?? make();
    this.formats.set(purpose, format);
    return format;
  }

  private domain(name: string): DomainDefinition {
    const domain = this.domains.find((candidate) => candidate.name === name);
    if (!domain) throw new RelamError('InvalidName', `there is no domain ${show(name)}`);
    return domain;
  }

  private wrap(tuple: Uint8Array): TupleBuffer {
    if (tuple.length < this.tupleLength) throw cutShort(this.tupleLength, tuple.length);
    return new TupleBuffer(tuple);
  }
}
