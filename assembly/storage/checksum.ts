// XXH64, for lengths that are a multiple of 8. It needs no SIMD, so both builds of the module agree by construction.

const PRIME_1: u64 = 0x9e3779b185ebca87;
const PRIME_2: u64 = 0xc2b2ae3d27d4eb4f;
const PRIME_3: u64 = 0x165667b19e3779f9;
const PRIME_4: u64 = 0x85ebca77c2b2ae63;
const PRIME_5: u64 = 0x27d4eb2f165667c5;

function mix(lane: u64, word: u64): u64 {
  return rotl<u64>(lane + word * PRIME_2, 31) * PRIME_1;
}

function fold(sum: u64, lane: u64): u64 {
  return (sum ^ mix(0, lane)) * PRIME_1 + PRIME_4;
}

export function checksum(start: usize, length: u32, seed: u64): u64 {
  const end = start + length;
  let at = start;
  let sum = seed + PRIME_5;
  if (length >= 32) {
    let a = seed + PRIME_1 + PRIME_2;
    let b = seed + PRIME_2;
    let c = seed;
    let d = seed - PRIME_1;
    for (; at + 32 <= end; at += 32) {
      a = mix(a, load<u64>(at));
      b = mix(b, load<u64>(at, 8));
      c = mix(c, load<u64>(at, 16));
      d = mix(d, load<u64>(at, 24));
    }
    sum = rotl<u64>(a, 1) + rotl<u64>(b, 7) + rotl<u64>(c, 12) + rotl<u64>(d, 18);
    sum = fold(fold(fold(fold(sum, a), b), c), d);
  }
  sum += length;
  for (; at < end; at += 8) sum = rotl<u64>(sum ^ mix(0, load<u64>(at)), 27) * PRIME_1 + PRIME_4;
  sum = (sum ^ (sum >> 33)) * PRIME_2;
  sum = (sum ^ (sum >> 29)) * PRIME_3;
  return sum ^ (sum >> 32);
}
