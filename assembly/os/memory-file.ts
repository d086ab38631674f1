import { Buffer } from './buffer';
import { allocateZeroed, release } from './memory';

const EXTENT_SHIFT: u32 = 16;
const EXTENT_SIZE: u32 = 1 << EXTENT_SHIFT;

/** The bytes of a file that lives in the module's memory, as a list of equal extents. */
@final
export class MemoryFile {
  size: u64 = 0;
  private extents: Buffer = new Buffer();

  read(target: usize, length: u32, offset: u64): u32 {
    const count: u32 = offset >= this.size ? 0 : <u32>min<u64>(length, this.size - offset);
    this.transfer(target, count, offset, false);
    return count;
  }

  write(source: usize, length: u32, offset: u64): bool {
    while ((<u64>(this.extents.length >> 2)) << EXTENT_SHIFT < offset + length) {
      if (!this.extents.reserve(this.extents.length + 4)) return false;
      const extent = allocateZeroed(EXTENT_SIZE);
      if (extent === 0) return false;
      store<usize>(this.extents.extend(4), extent);
    }
    this.transfer(source, length, offset, true);
    this.size = max(this.size, offset + length);
    return true;
  }

  truncate(size: u64): void {
    this.size = min(this.size, size);
    const kept = (<u32>((size + EXTENT_SIZE - 1) >> EXTENT_SHIFT)) << 2;
    while (this.extents.length > kept) {
      this.extents.length -= 4;
      release(load<usize>(this.extents.start + this.extents.length), EXTENT_SIZE);
    }
  }

  private transfer(bytes: usize, length: u32, offset: u64, writing: bool): void {
    while (length > 0) {
      const within = <u32>offset & (EXTENT_SIZE - 1);
      const stored = load<usize>(this.extents.start + ((<usize>(offset >> EXTENT_SHIFT)) << 2)) + within;
      const count = min(length, EXTENT_SIZE - within);
      memory.copy(writing ? stored : bytes, writing ? bytes : stored, count);
      bytes += count;
      offset += count;
      length -= count;
    }
  }
}
