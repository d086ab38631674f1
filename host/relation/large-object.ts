// An array of bytes that is read and changed a piece at a time.

import { RelamError, show } from '../error.js';
import { isBytes } from '../kinds.js';
import type { Catalog } from '../session/catalog.js';

/** The most that crosses into the module at once, and what a stream reads or gathers at a time. */
const PIECE_BYTES = 1024 * 1024;
/** The longest array that every JavaScript engine can make. */
const MAX_READ_BYTES = 2 ** 31 - 1;
const NO_BYTES = new Uint8Array(0);

/** It holds nothing but a position, so there is nothing to close. */
export class LargeObject {
  private offset = 0;
  private readonly reach: () => Catalog;

  constructor(
    catalog: Catalog,
    /** Keep it in a domain to refer to the object. */
    readonly id: number,
  ) {
    this.reach = () => {
      catalog.transactions.settle();
      return catalog;
    };
    this.readAt(0, NO_BYTES);
  }

  get size(): number {
    this.readAt(0, NO_BYTES);
    return this.reach().session.out[1];
  }

  get position(): number {
    return this.offset;
  }

  /** Returns the new position, which may be past the end. */
  seek(offset: number, from: 'start' | 'current' | 'end' = 'start'): number {
    if (!['start', 'current', 'end'].includes(from))
      throw this.refuse(`a seek is from 'start', 'current' or 'end', not ${show(from)}`);
    const base = from === 'start' ? 0 : from === 'current' ? this.offset : this.size;
    this.offset = this.counted('a position', Number.isSafeInteger(offset) ? base + offset : offset);
    return this.offset;
  }

  /** Gives fewer bytes only at the end. With no `length`, it gives all the rest. */
  read(length?: number): Uint8Array {
    const rest = Math.max(0, this.size - this.offset);
    const count = Math.min(rest, length === undefined ? rest : this.counted('a length', length));
    if (count > MAX_READ_BYTES)
      throw this.refuse(`${count} bytes are too many for one read; give a length, or use readable()`);
    const bytes = new Uint8Array(count);
    for (let done = 0; done < bytes.length; done += PIECE_BYTES)
      this.readAt(this.offset + done, bytes.subarray(done, done + PIECE_BYTES));
    this.offset += bytes.length;
    return bytes;
  }

  /** Past the end, it makes the object longer, with zeros in any gap. */
  write(bytes: Uint8Array): void {
    this.writeAt(this.offset, this.given(bytes));
    this.offset += bytes.length;
  }

  /** Cuts the object, or lengthens it with zeros. The position stays. */
  truncate(size: number): void {
    this.reach().session.require(
      this.reach().session.am.LOTRUNCATE(this.id, this.counted('a size', size)),
      this.subject,
    );
  }

  /** Removes the object and frees its pages. */
  delete(): void {
    this.reach().session.require(this.reach().session.am.LODESTROY(this.id), this.subject);
  }

  /** The bytes from the position to the end. The stream has its own position. */
  readable(): ReadableStream<Uint8Array> {
    let { offset } = this;
    const pull = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
      const piece = new Uint8Array(Math.min(PIECE_BYTES, Math.max(0, this.size - offset)));
      offset += this.readAt(offset, piece);
      if (piece.length > 0) controller.enqueue(piece);
      else controller.close();
    };
    return new ReadableStream({ pull }, { highWaterMark: 0 });
  }

  /** Writes from the position on. Each mebibyte is a commit, unless a transaction from `db.begin()` is open. */
  writable(): WritableStream<Uint8Array> {
    let { offset } = this;
    const piece = new Uint8Array(PIECE_BYTES);
    let used = 0;
    const flush = (): void => {
      this.writeAt(offset, piece.subarray(0, used));
      offset += used;
      used = 0;
    };
    const write = (chunk: Uint8Array): void => {
      for (let rest = this.given(chunk); rest.length > 0; ) {
        const taken = rest.subarray(0, PIECE_BYTES - used);
        piece.set(taken, used);
        used += taken.length;
        rest = rest.subarray(taken.length);
        if (used === PIECE_BYTES) flush();
      }
    };
    return new WritableStream({ write, close: flush });
  }

  private get subject(): string {
    return `large object ${show(this.id)}`;
  }

  private readAt(offset: number, bytes: Uint8Array): number {
    const { am, out } = this.reach().session;
    this.reach().session.require(am.LOREAD(this.id, offset, bytes, out), this.subject);
    return out[0];
  }

  private writeAt(offset: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.reach().transactions.run(() => {
      for (let done = 0; done < bytes.length; done += PIECE_BYTES)
        this.reach().session.require(
          this.reach().session.am.LOWRITE(this.id, offset + done, bytes.subarray(done, done + PIECE_BYTES)),
          this.subject,
        );
    });
  }

  private given(bytes: unknown): Uint8Array {
    if (isBytes(bytes)) return bytes;
    throw this.refuse(`it takes a Uint8Array, not ${show(bytes)}`);
  }

  private counted(what: string, count: number): number {
    if (Number.isSafeInteger(count) && count >= 0) return count;
    throw this.refuse(`${what} is a whole number from 0 up, not ${show(count)}`);
  }

  private refuse(problem: string): RelamError {
    return new RelamError('InvalidArgument', `${this.subject}: ${problem}`);
  }
}
