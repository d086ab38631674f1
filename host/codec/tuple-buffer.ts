import { Limit } from '../../assembly/abi.js';
import { RelamError } from '../error.js';

const MAX_BYTES = 2 * Limit.TupleBytes;

/** Bytes that tuples are read from, or written to one after another. */
export class TupleBuffer {
  bytes: Uint8Array;
  view: DataView;
  /** Where the next tuple or varying value goes. */
  end = 0;

  constructor(bytes: Uint8Array = new Uint8Array(256)) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Makes room for `size` bytes after the end. */
  reserve(size: number): void {
    if (this.end + size > this.bytes.length) this.grow(this.end + size);
  }

  private grow(size: number): void {
    if (size > MAX_BYTES) throw new RelamError('TupleTooLong', `a tuple has at most ${Limit.TupleBytes} bytes`);
    const grown = new Uint8Array(Math.min(MAX_BYTES, Math.max(size, this.bytes.length * 2)));
    grown.set(this.bytes.subarray(0, this.end));
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}
