import { Span } from './span';

/** Unsigned LEB128, of up to five bytes. */
export class Varint {
  @inline static size(value: u32): u32 {
    return value < 0x80 ? 1 : (38 - clz<u32>(value)) / 7;
  }

  /** Returns the address after the number. */
  @inline static write(target: usize, value: u32): usize {
    let at = target;
    let rest = value;
    for (; rest >= 0x80; rest >>= 7) store<u8>(at++, <u8>(rest | 0x80));
    store<u8>(at, <u8>rest);
    return at + 1;
  }

  /** The number as a span's length. The span starts after it, where the bytes that it counts lie. */
  @inline static read(source: usize): u64 {
    const first = <u32>load<u8>(source);
    return first < 0x80 ? Span.of(source + 1, first) : Varint.readRest(source + 1, first & 0x7f);
  }

  private static readRest(at: usize, value: u32): u64 {
    for (let shift: u32 = 7; shift < 35; shift += 7) {
      const byte = <u32>load<u8>(at++);
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    return Span.of(at, value);
  }
}
