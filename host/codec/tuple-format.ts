import { TupleLayout } from '../../assembly/abi.js';
import type { DomainDefinition } from './domain-definition.js';
import { isVarying } from './lay-out.js';
import { type RowReader, type RowWriter, rowReader, rowWriter } from './row-functions.js';
import type { TupleBuffer } from './tuple-buffer.js';
import { type Reader, readerFor, type Writer, writerFor } from './values.js';

const ALIGNMENT_MASK = TupleLayout.BatchAlignment - 1;

/** Moves rows in and out of tuples of one layout. `domains` may be only some of those that the tuples have. */
export class TupleFormat<Domain extends DomainDefinition = DomainDefinition> {
  private reader: RowReader | undefined;
  private writer: RowWriter | undefined;
  private readonly lengthOffsets: number[];

  /** `makeWriter` and `makeReader` let a caller put its own rules, such as defaults, before a domain's. */
  constructor(
    private readonly domains: readonly Domain[],
    readonly tupleLength: number,
    private readonly makeWriter: (domain: Domain) => Writer = (domain) => writerFor(domain, ''),
    private readonly makeReader: (domain: Domain) => Reader = readerFor,
  ) {
    this.lengthOffsets = domains.filter(isVarying).map(({ offset }) => offset + 4);
  }

  get read(): RowReader {
    this.reader ??= rowReader(this.names, this.domains.map(this.makeReader));
    return this.reader;
  }

  private get names(): string[] {
    return this.domains.map(({ name }) => name);
  }

  /** Adds the row's tuple at the buffer's end. */
  append(buffer: TupleBuffer, row: object): void {
    const tuple = buffer.end;
    const end = tuple + this.tupleLength;
    buffer.reserve(this.tupleLength + 4);
    const { view } = buffer;
    for (let at = tuple; at < end; at += 4) view.setInt32(at, 0);
    buffer.end = end;
    this.writer ??= rowWriter(this.names, this.domains.map(this.makeWriter));
    this.writer(buffer, tuple, row);
  }

  /** Like `append`, with the padding that a batch needs. */
  appendToBatch(buffer: TupleBuffer, row: object): void {
    this.append(buffer, row);
    if (this.lengthOffsets.length === 0) return;
    buffer.reserve(ALIGNMENT_MASK);
    while ((buffer.end & ALIGNMENT_MASK) !== 0) buffer.bytes[buffer.end++] = 0;
  }

  /** Where the next tuple of a batch starts. The format must have all the varying domains. */
  next({ view }: TupleBuffer, tuple: number): number {
    const { lengthOffsets } = this;
    let end = tuple + this.tupleLength;
    if (lengthOffsets.length === 0) return end;
    for (let index = 0; index < lengthOffsets.length; index++) end += view.getInt32(tuple + lengthOffsets[index], true);
    return (end + ALIGNMENT_MASK) & ~ALIGNMENT_MASK;
  }
}
