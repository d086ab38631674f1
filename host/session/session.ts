// One open database, as all of the typed layer shares it: the module's instance, and the ways in and out of it.

import { ErrorCode, Routine } from '../../assembly/abi.js';
import type { CoreExports } from '../../bindings/exports.js';
import type { Bridge } from '../am/bridge.js';
import type { Engine } from '../am/create.js';
import { errorNameOf, errorText, statusOf } from '../am/status.js';
import type { Am, Status } from '../am/types.js';
import { TupleBuffer } from '../codec/tuple-buffer.js';
import { RelamError } from '../error.js';
import type { Warn, Warning } from './warnings.js';

/** Up to this size a loop copies faster than `set`, which needs a new view. */
const SHORT_COPY_BYTES = 128;

export class Session {
  readonly am: Am;
  readonly bridge: Bridge;
  readonly core: CoreExports;
  readonly out: Float64Array = new Float64Array(3);
  readonly warn: Warn;
  /** The rows that have been written, and the rollbacks. What a cascade deletes is not counted. */
  writeCount = 0;
  isOpen = true;
  private data = new TupleBuffer(new Uint8Array(0));
  private dataWords: Uint32Array = new Uint32Array(0);
  private dataAddress = 0;

  /** `queryBytes` is the memory that one query may hold. */
  constructor(
    engine: Engine,
    readonly queryBytes: number,
    onWarning: (warning: Warning) => void,
  ) {
    this.warn = (code, message) => onWarning({ code, message });
    this.am = engine.am;
    this.bridge = engine.bridge;
    this.core = engine.bridge.core;
  }

  /** Lets go of the closed instance, so that its memory is freed however long a program keeps its handles. */
  release(): void {
    const get = (): never => {
      throw new RelamError('NotOpen', 'the database is closed', statusOf(Routine.END, ErrorCode.NotOpen));
    };
    this.isOpen = false;
    this.data = new TupleBuffer(new Uint8Array(0));
    this.dataWords = new Uint32Array(0);
    Object.defineProperties(this, { am: { get }, bridge: { get }, core: { get } });
  }

  /** The bridge's data, in place. It is good until the next call into the module, so no user's code may run meanwhile. */
  window(): TupleBuffer {
    const { bridge } = this;
    if (this.data.bytes.length === 0 || this.dataAddress !== bridge.data) {
      this.data = new TupleBuffer(new Uint8Array(this.core.memory.buffer, bridge.data, bridge.capacity));
      this.dataAddress = bridge.data;
    }
    return this.data;
  }

  /** The same as words, with room for `size` bytes. */
  words(size: number): Uint32Array {
    this.reserve(size);
    const { buffer, byteOffset, length } = this.window().bytes;
    if (this.dataWords.length === 0 || this.dataWords.byteOffset !== byteOffset)
      this.dataWords = new Uint32Array(buffer, byteOffset, length >>> 2);
    return this.dataWords;
  }

  /** Copies what has been written in `buffer` to the bridge's data, and returns its address. */
  send(buffer: TupleBuffer): number {
    const size = buffer.end;
    if (size <= SHORT_COPY_BYTES && size + 4 <= buffer.bytes.length) {
      const { view } = this.window();
      for (let at = 0; at < size; at += 4) view.setInt32(at, buffer.view.getInt32(at, true), true);
    } else {
      this.reserve(size);
      this.bridge.put(buffer.bytes.subarray(0, size));
    }
    return this.bridge.data;
  }

  /** After a failure: whether it was for want of room in the bridge, which there now is. */
  madeRoom(status: Status): boolean {
    if (status % 1000 !== ErrorCode.BufferTooSmall) return false;
    this.reserve(this.bridge.reportedSize);
    return true;
  }

  /** Throws unless the status is success. `subject` says what the routine was about. */
  require(status: Status, subject?: string): void {
    if (status !== 0) throw this.failure(status, subject);
  }

  /** For the routine that has just failed. `cause` takes the place of the core's own words. */
  failure(status: Status, subject?: string, cause?: string): RelamError {
    const name = errorNameOf(status) ?? 'InvalidArgument';
    const last = this.am.lastFailure();
    if (name === 'NotOpen') return new RelamError(name, 'the database is closed', status);
    if (name === 'StaleQuery' || status === statusOf(Routine.FETCH, ErrorCode.InvalidRid)) {
      const change = 'a relation that it reads has been altered or dropped, or the database compacted, since it began';
      return new RelamError('StaleQuery', `the query cannot go on: ${change}`, status);
    }
    const error = status % 1000;
    const isAboutFile =
      (error >= ErrorCode.ReadFailed && error <= ErrorCode.WriteRefused) ||
      error === ErrorCode.WriteFailed ||
      (error >= ErrorCode.Locked && error <= ErrorCode.ReadOnly) ||
      error === ErrorCode.MustReopen ||
      error === ErrorCode.FileMoved;
    const addsNothing = errorText(name).startsWith(last.cause);
    const parts = isAboutFile
      ? [last.file, errorText(name), !addsNothing && last.cause]
      : [subject, cause ?? last.cause];
    return new RelamError(name, parts.filter(Boolean).join(': ') || errorText(name), status);
  }

  private reserve(size: number): void {
    if (!this.bridge.reserve(size))
      throw new RelamError('OutOfMemory', `${size} bytes do not fit in the module's memory`);
  }
}
