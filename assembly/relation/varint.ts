/** Unsigned LEB128, of up to five bytes. */
export class Varint {
  /** The address after the number that `read` last gave. */
  static next: usize = 0;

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

  @inline static read(source: usize): u32 {
    const first = <u32>load<u8>(source);
    Varint.next = source + 1;
    return first < 0x80 ? first : Varint.readRest(first & 0x7f);
  }

  private static readRest(value: u32): u32 {
    for (let shift: u32 = 7; shift < 35; shift += 7) {
      const byte = <u32>load<u8>(Varint.next++);
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    return value;
  }
}
