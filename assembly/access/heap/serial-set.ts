import { Buffer } from '../../os/buffer';
import { SERIAL_BLOCK_SHIFT } from './heap';

const INITIAL_SLOTS: u32 = 16;
const BITMAP_SIZE: u32 = (1 << (<u32>SERIAL_BLOCK_SHIFT)) >> 3;
/** One more than the block's number, or 0 if the slot is vacant, and then a bit for each serial of the block. */
const SLOT_SIZE: u32 = 8 + BITMAP_SIZE;

/** A set of serials: a hash table of bitmaps, about one for each heap page. Zeroed memory is an empty one. */
@unmanaged
export class SerialSet extends Buffer {
  private usedCount: u32 = 0;

  @inline get isEmpty(): bool {
    return this.usedCount === 0;
  }

  clear(): void {
    this.length = 0;
    this.usedCount = 0;
  }

  has(serial: u64): bool {
    return (
      !this.isEmpty &&
      (load<u8>(SerialSet.byteOf(this.slotOf(serial >> SERIAL_BLOCK_SHIFT), serial)) & SerialSet.bitOf(serial)) !== 0
    );
  }

  /** Returns whether the serial is new, and false after a fault. */
  add(serial: u64): bool {
    if (this.usedCount * 2 * SLOT_SIZE >= this.length && !this.rehash()) return false;
    const block = serial >> SERIAL_BLOCK_SHIFT;
    const slot = this.slotOf(block);
    this.usedCount += <u32>(load<u64>(slot) === 0);
    store<u64>(slot, block + 1);
    const byte = load<u8>(SerialSet.byteOf(slot, serial));
    store<u8>(SerialSet.byteOf(slot, serial), byte | SerialSet.bitOf(serial));
    return (byte & SerialSet.bitOf(serial)) === 0;
  }

  @inline private static byteOf(slot: usize, serial: u64): usize {
    return slot + 8 + ((<u32>serial >> 3) & (BITMAP_SIZE - 1));
  }

  @inline private static bitOf(serial: u64): u8 {
    return (<u8>1) << (<u8>serial & 7);
  }

  private slotOf(block: u64): usize {
    const count = this.length / SLOT_SIZE;
    let index = (<u32>block * 0x9e3779b1) >> (clz<u32>(count) + 1);
    for (
      let key = load<u64>(this.start + index * SLOT_SIZE);
      key !== 0 && key !== block + 1;
      key = load<u64>(this.start + index * SLOT_SIZE)
    ) {
      index = (index + 1) & (count - 1);
    }
    return this.start + index * SLOT_SIZE;
  }

  /** The old slots wait past the end of the new ones. */
  private rehash(): bool {
    const oldSize = this.length;
    const size = max(INITIAL_SLOTS * SLOT_SIZE, oldSize * 2);
    if (!this.reserve(size + oldSize)) return false;
    const old = this.start + size;
    memory.copy(old, this.start, oldSize);
    memory.fill(this.start, 0, size);
    this.length = size;
    for (let slot = old; slot < old + oldSize; slot += SLOT_SIZE)
      if (load<u64>(slot) !== 0) memory.copy(this.slotOf(load<u64>(slot) - 1), slot, SLOT_SIZE);
    return true;
  }
}
