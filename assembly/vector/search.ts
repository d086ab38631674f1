// Finds a string in another. Only the places where both its first and its last byte match are compared whole.

import { Bytes } from '../os/bytes';
import { Cell } from './vector';

const ONES: u64 = 0x0101010101010101;
const LOW_BITS: u64 = 0x7f7f7f7f7f7f7f7f;

/** It reads up to 15 bytes past the text. */
export function contains(text: u64, part: u64): bool {
  const length = Cell.length(part);
  if (length === 0 || length > Cell.length(text)) return length === 0;
  const sought = Cell.start(part);
  const first = load<u8>(sought);
  const last = load<u8>(sought + length - 1);
  const latest = Cell.start(text) + Cell.length(text) - length;
  for (let at = Cell.start(text); at <= latest; at += ASC_FEATURE_SIMD ? 16 : 8) {
    let places: u64 = 0;
    if (ASC_FEATURE_SIMD) {
      const firsts = i8x16.eq(v128.load(at), i8x16.splat(first));
      places = i8x16.bitmask(v128.and(firsts, i8x16.eq(v128.load(at + length - 1), i8x16.splat(last))));
    } else {
      // The top bit of each byte in which neither differs.
      const differences = (load<u64>(at) ^ (ONES * first)) | (load<u64>(at + length - 1) ^ (ONES * last));
      places = ~(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS);
    }
    for (; places !== 0; places &= places - 1) {
      const place = at + (<u32>ctz(places) >> (ASC_FEATURE_SIMD ? 0 : 3));
      if (place <= latest && Bytes.areEqual(place, sought, length)) return true;
    }
  }
  return false;
}
