/** A run of bytes that something else owns, as one `u64`: its address, and above that its length. 0 is none. */
export class Span {
  @inline static of(start: usize, length: u32): u64 {
    return <u64>start | ((<u64>length) << 32);
  }

  @inline static start(span: u64): usize {
    return <usize>span;
  }

  @inline static length(span: u64): u32 {
    return <u32>(span >> 32);
  }

  /** Wide, so that no length can make it wrap. */
  @inline static end(span: u64): u64 {
    return <u64>Span.start(span) + Span.length(span);
  }
}
