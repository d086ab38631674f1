// SipHash-1-3 under the database's secret key: someone who chooses the keys cannot choose their buckets.

import { identity } from '../../storage/identity';

const FINAL_ROUNDS: u32 = 3;

/** Reads up to 8 bytes past the end. */
export function hashKey(start: usize, length: u32): u32 {
  let v0 = identity.hashKey0 ^ 0x736f6d6570736575;
  let v1 = identity.hashKey1 ^ 0x646f72616e646f6d;
  let v2 = identity.hashKey0 ^ 0x6c7967656e657261;
  let v3 = identity.hashKey1 ^ 0x7465646279746573;
  const lastWord = length >> 3;
  for (let round: u32 = 0; round <= lastWord + FINAL_ROUNDS; round++) {
    let word: u64 = round <= lastWord ? load<u64>(start + (round << 3)) : 0;
    if (round === lastWord) word = (word & ~(u64.MAX_VALUE << ((length & 7) << 3))) | ((<u64>length) << 56);
    if (round === lastWord + 1) v2 ^= 0xff;
    v3 ^= word;
    v0 += v1;
    v2 += v3;
    v1 = rotl<u64>(v1, 13) ^ v0;
    v3 = rotl<u64>(v3, 16) ^ v2;
    v0 = rotl<u64>(v0, 32) + v3;
    v2 += v1;
    v1 = rotl<u64>(v1, 17) ^ v2;
    v3 = rotl<u64>(v3, 21) ^ v0;
    v2 = rotl<u64>(v2, 32);
    v0 ^= word;
  }
  return <u32>(v0 ^ v1 ^ v2 ^ v3);
}
