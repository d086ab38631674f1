// WebAssembly has no prefetch, but reads that do not wait for each other overlap their cache misses just as well.

/** How many items a loop warms at a time. */
export const WARMED_RUN: u32 = 32;

const sink: usize = memory.data(4, 4);

/** Takes the sum of some reads, which the compiler would otherwise drop. */
export function keepWarm(sum: u32): void {
  store<u32>(sink, sum);
}

/** Touches every cache line of a run, whose length is a multiple of 256. */
export function warmBytes(start: usize, length: u32): void {
  let sum: u32 = 0;
  for (let at = start; at < start + length; at += 256)
    sum += load<u8>(at) + load<u8>(at, 64) + load<u8>(at, 128) + load<u8>(at, 192);
  keepWarm(sum);
}
