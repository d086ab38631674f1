// Carries arguments and results between the caller's arrays and the module's memory, through one block there:
//
//   | numeric results | data ... |
//
// Growing the module's memory empties every view of it, so each access starts by checking for that.

import { ErrorCode, ReportField, type Routine } from '../../assembly/abi.js';
import type { CoreExports } from '../../bindings/exports.js';
import { tagOf } from '../kinds.js';
import { statusOf } from './status.js';
import type { Failure, Status } from './types.js';

export const MAX_BATCH_BYTES: number = 2 ** 29;
const OUT_BYTES = 256;
const INITIAL_BLOCK_BYTES = 128 * 1024;
/** Results up to this size are copied through views that are kept, so that a call allocates nothing. */
const KEPT_VIEW_BYTES = 1024;
/** V8 looks a typed array's methods up anew at each call. */
const { set } = Uint8Array.prototype;

export function isSlots(value: unknown, count: number): value is Float64Array {
  const isDoubles = ArrayBuffer.isView(value) && (value instanceof Float64Array || tagOf(value) === 'Float64Array');
  return isDoubles && (value as Float64Array).length >= count;
}

/** The bytes of a `Uint32Array`, or undefined for anything else. */
export function programBytes(value: unknown): Uint8Array | undefined {
  if (!ArrayBuffer.isView(value) || tagOf(value) !== 'Uint32Array') return undefined;
  return value.byteLength === 0 ? new Uint8Array(0) : new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
}

/** The value if it is a 32-bit integer, else one that no routine accepts. */
export function int32(value: unknown): number {
  return typeof value === 'number' && (value | 0) === value ? value : -0x80000000;
}

/** NaN, which no routine accepts, unless the value is a number. */
export function float64(value: unknown): number {
  return typeof value === 'number' ? value : Number.NaN;
}

export function int64(value: unknown): bigint {
  return Number.isSafeInteger(value) ? BigInt(value as number) : -1n;
}

export class Bridge {
  /** The addresses of the block's two parts. */
  out = 0;
  data = 0;
  capacity = 0;
  isOpen = false;
  /** The path that failures are about. */
  file: string | undefined;

  private readonly report: number;
  private bytes = new Uint8Array(0);
  private words = new Uint32Array(0);
  private views: (Uint8Array | undefined)[] = [];
  /** The cause of a failure that did not reach the core. It stands while the core's own message is empty. */
  private hostCause = '';

  /** `explain` adds to a message of the core what only the host knows. */
  constructor(
    readonly core: CoreExports,
    private readonly explain: (cause: string) => string,
  ) {
    this.report = core.REPORT();
    if (!this.reserve(INITIAL_BLOCK_BYTES - OUT_BYTES)) throw new RangeError("the module's memory cannot grow");
  }

  /** Makes room for `size` bytes of data, losing what was there. */
  reserve(size: number): boolean {
    if (size <= this.capacity) return true;
    const blockSize = 2 ** Math.ceil(Math.log2(size + OUT_BYTES));
    const block = blockSize < 2 ** 31 ? this.core.ALLOCATE(blockSize) >>> 0 : 0;
    if (block === 0) return false;
    this.core.RELEASE(this.out);
    this.out = block;
    this.data = block + OUT_BYTES;
    this.capacity = (blockSize - OUT_BYTES) | 0;
    this.renewViews();
    return true;
  }

  /** Copies `source`, which has `length` bytes, to the start of the data. There must be room. */
  put(source: Uint8Array, length: number = source.length): void {
    this.refresh();
    if (length > 0) set.call(this.bytes, source, this.data);
  }

  /** Copies out the bytes that the last call wrote. */
  takeData(target: Uint8Array): void {
    const size = this.reportedSize;
    set.call(target, (size <= KEPT_VIEW_BYTES && this.views[size]) || this.view(size));
  }

  /** Copies out the first numeric results. */
  takeSlots(target: Float64Array, count: number): void {
    this.refresh();
    const { words } = this;
    for (let index = 0, at = this.out >>> 2; index < count; index++, at += 2)
      target[index] = words[at] + words[at + 1] * 2 ** 32;
  }

  /** The first `size` bytes of the data, until the next call into the module. */
  view(size: number): Uint8Array {
    this.refresh();
    if (size > KEPT_VIEW_BYTES) return this.bytes.subarray(this.data, this.data + size);
    this.views[size] ??= this.bytes.subarray(this.data, this.data + size);
    return this.views[size];
  }

  /** The bytes that the last call wrote, or would have needed. */
  get reportedSize(): number {
    return this.word(this.report + ReportField.Size);
  }

  /** A numeric result: an `int64` from 0 to 2^53. */
  slot(index: number): number {
    return this.wide(this.out + index * 8);
  }

  /** A numeric result of any size. */
  bigSlot(index: number): bigint {
    return new DataView(this.core.memory.buffer).getBigInt64(this.out + index * 8, true);
  }

  /** Copies each of `parts` to the data, and makes a call with their addresses. */
  withParts(routine: Routine, parts: readonly Uint8Array[], call: (...addresses: number[]) => Status): Status {
    if (!this.reserve(parts.reduce((size, part) => size + part.length + 8, 0))) return this.refuseMemory(routine);
    this.refresh();
    let end = this.data;
    return call(
      ...parts.map((part) => {
        const start = end;
        if (part.length > 0) this.bytes.set(part, start);
        end += Math.ceil(part.length / 8) * 8;
        return start;
      }),
    );
  }

  /** Makes `call` again with more room for as long as it asks for that. Its result is then `view(reportedSize)`. */
  withRoom(routine: Routine, call: () => Status): Status {
    for (;;) {
      const status = call();
      if (status !== statusOf(routine, ErrorCode.BufferTooSmall)) return status;
      if (!this.reserve(this.reportedSize)) return this.refuseMemory(routine);
    }
  }

  /** Fails a routine from the host's side. */
  refuse(routine: Routine, error: ErrorCode, cause: string, index = -1): Status {
    this.refresh();
    this.hostCause = cause;
    this.words[(this.report + ReportField.MessageLength) >>> 2] = 0;
    this.words[(this.report + ReportField.Index) >>> 2] = index;
    return statusOf(routine, error);
  }

  /** For routines that need an open database, which is the first thing that they ask. */
  refuseArgument(routine: Routine, cause: string, error = ErrorCode.InvalidArgument, index = -1): Status {
    return this.isOpen
      ? this.refuse(routine, error, cause, index)
      : this.refuse(routine, ErrorCode.NotOpen, 'no database is open');
  }

  refuseMemory(routine: Routine): Status {
    return this.refuse(routine, ErrorCode.OutOfMemory, "the arguments do not fit in the module's memory");
  }

  lastFailure(): Failure {
    const length = this.word(this.report + ReportField.MessageLength);
    const start = this.report + ReportField.Message;
    const nameLength = this.word(this.report + ReportField.NameLength);
    const text = (from: number, to: number): string =>
      new TextDecoder('utf-8', { ignoreBOM: true }).decode(this.bytes.subarray(from, to));
    return {
      file: this.file,
      cause: length === 0 ? this.hostCause : this.explain(text(start, start + length)),
      index: this.word(this.report + ReportField.Index) | 0,
      neededBytes: this.reportedSize,
      ...(length > 0 &&
        nameLength > 0 && {
          blamed: {
            name: text(start + length - nameLength, start + length),
            rid: this.word(this.report + ReportField.Rid),
            tid: this.wide(this.report + ReportField.Tid),
          },
        }),
    };
  }

  private wide(address: number): number {
    return this.word(address) + this.words[(address >>> 2) + 1] * 2 ** 32;
  }

  private word(address: number): number {
    this.refresh();
    return this.words[address >>> 2];
  }

  private refresh(): void {
    if (this.words.length === 0) this.renewViews();
  }

  private renewViews(): void {
    this.bytes = new Uint8Array(this.core.memory.buffer);
    this.words = new Uint32Array(this.core.memory.buffer);
    this.views = new Array(KEPT_VIEW_BYTES + 1).fill(undefined);
  }
}
