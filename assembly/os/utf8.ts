import { Bytes } from './bytes';

const HIGH_BITS: u64 = 0x8080808080808080;

/**
 * Whether the bytes are well-formed UTF-8: shortest forms only, no surrogates, nothing past U+10FFFF. Reads up to 7
 * bytes past them.
 */
export function isUtf8(start: usize, length: u32): bool {
  let at = start;
  const end = start + length;
  while (at < end) {
    if ((load<u64>(at) & HIGH_BITS & Bytes.maskOf(min<u32>(end - at, 8))) === 0) {
      at += 8;
      continue;
    }
    const lead = <u32>load<u8>(at++);
    if (lead < 0x80) continue;
    if (lead < 0xc2 || lead > 0xf4) return false;
    const followers: u32 = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    if (end - at < followers) return false;
    let point = lead & (0x3f >> followers);
    for (let count: u32 = 0; count < followers; count++) {
      const follower = <u32>load<u8>(at++);
      if ((follower & 0xc0) !== 0x80) return false;
      point = (point << 6) | (follower & 0x3f);
    }
    if (followers === 2 && (point < 0x800 || (point & 0xf800) === 0xd800)) return false;
    if (followers === 3 && (point < 0x10000 || point > 0x10ffff)) return false;
  }
  return true;
}
