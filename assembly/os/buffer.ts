import { Bytes } from './bytes';
import { allocate, release } from './memory';

/** A run of bytes that grows on demand. Growing moves it. Zeroed memory is an empty one. */
@unmanaged
export class Buffer {
  start: usize = 0;
  length: u32 = 0;
  capacity: u32 = 0;

  /** Makes room for `size` bytes in all, keeping the first `length`. */
  @inline reserve(size: u32): bool {
    return size <= this.capacity || this.grow(size);
  }

  /** Adds `size` bytes of arbitrary content and returns their address, or 0 after a fault. */
  @inline extend(size: u32): usize {
    if (!this.reserve(this.length + size)) return 0;
    this.length += size;
    return this.start + this.length - size;
  }

  append(bytes: usize, size: u32): bool {
    if (!this.reserve(this.length + size)) return false;
    Bytes.copy(this.start + this.length, bytes, size);
    this.length += size;
    return true;
  }

  /** Replaces the contents. */
  assign(bytes: usize, size: u32): bool {
    this.length = 0;
    return this.append(bytes, size);
  }

  @inline get end(): usize {
    return this.start + this.length;
  }

  dispose(): void {
    release(this.start, this.capacity);
    this.start = 0;
    this.length = 0;
    this.capacity = 0;
  }

  private grow(size: u32): bool {
    const capacity = (<u64>1) << (32 - clz<u32>(max<u32>(size, 256) - 1));
    const start = allocate(capacity);
    if (start === 0) return false;
    if (this.length > 0) memory.copy(start, this.start, this.length);
    release(this.start, this.capacity);
    this.start = start;
    this.capacity = <u32>capacity;
    return true;
  }
}
