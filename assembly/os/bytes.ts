/** Helpers for short runs of bytes, where the call that `memory.copy` compiles to would cost more than the work. */
export class Bytes {
  /** The runs must not overlap. */
  @inline static copy(target: usize, source: usize, length: u32): void {
    if (length >= 8) {
      if (length > 96) {
        memory.copy(target, source, length);
        return;
      }
      const last = length - 8;
      for (let at: u32 = 0; at < last; at += 8) store<u64>(target + at, load<u64>(source + at));
      store<u64>(target + last, load<u64>(source + last));
    } else if (length >= 4) {
      store<u32>(target, load<u32>(source));
      store<u32>(target + length - 4, load<u32>(source + length - 4));
    } else if (length !== 0) {
      store<u8>(target, load<u8>(source));
      store<u8>(target + (length >> 1), load<u8>(source + (length >> 1)));
      store<u8>(target + length - 1, load<u8>(source + length - 1));
    }
  }

  /** The count of leading bytes, at most `length`, that are equal. Reads up to 7 bytes past each run. */
  @inline static sharedLength(left: usize, right: usize, length: u32): u32 {
    for (let at: u32 = 0; at < length; at += 8) {
      const difference = load<u64>(left + at) ^ load<u64>(right + at);
      if (difference !== 0) return min(length, at + (<u32>ctz(difference) >> 3));
    }
    return length;
  }

  /** Reads up to 8 bytes past each run. */
  @inline static areEqual(left: usize, right: usize, length: u32): bool {
    let at: u32 = 0;
    for (; at + 8 < length; at += 8) if (load<u64>(left + at) !== load<u64>(right + at)) return false;
    return ((load<u64>(left + at) ^ load<u64>(right + at)) & Bytes.maskOf(length - at)) === 0;
  }

  /** For the first `length` bytes of a word, from 0 to 8. */
  @inline static maskOf(length: u32): u64 {
    return ~((u64.MAX_VALUE << (length << 2)) << (length << 2));
  }

  /** Lexicographic order: negative, zero or positive. Reads up to 7 bytes past each run. */
  static compare(left: usize, leftLength: u32, right: usize, rightLength: u32): i32 {
    const length = min(leftLength, rightLength);
    const shared = Bytes.sharedLength(left, right, length);
    if (shared === length) return <i32>leftLength - <i32>rightLength;
    return <i32>load<u8>(left + shared) - <i32>load<u8>(right + shared);
  }

  static allEqual(start: usize, length: u32, byte: u8): bool {
    for (let at: u32 = 0; at < length; at++) if (load<u8>(start + at) !== byte) return false;
    return true;
  }

  @inline static load48(source: usize): u64 {
    return <u64>load<u32>(source) | ((<u64>load<u16>(source, 4)) << 32);
  }

  @inline static store48(target: usize, value: u64): void {
    store<u32>(target, <u32>value);
    store<u16>(target, <u16>(value >> 32), 4);
  }

  /** `alignment` is a power of two. */
  @inline static alignUp(size: u32, alignment: u32): u32 {
    return (size + alignment - 1) & ~(alignment - 1);
  }
}
