import { allocate, release } from './memory';

/** So that an arena which holds little takes little. */
const FIRST_CHUNK_SIZE: u32 = 1024;
const CHUNK_SIZE: u32 = 64 * 1024;

@unmanaged
class Chunk {
  previous: usize;
  size: u32;
}

/** Memory that is given out in pieces, which never move, and taken back all at once. Zeroed memory is an empty one. */
@unmanaged
export class Arena {
  /** The bytes given out. */
  size: u32 = 0;
  private newest: usize = 0;
  private next: usize = 0;
  private left: u32 = 0;

  /** Returns 0 after a fault. */
  @inline take(size: u32): usize {
    if (size >= this.left && !this.addChunk(size)) return 0;
    this.size += size;
    this.left -= size;
    this.next += size;
    return this.next - size;
  }

  @inline get isEmpty(): bool {
    return this.newest === 0;
  }

  clear(): void {
    this.size = 0;
    this.left = 0;
    this.releaseAfter(0);
  }

  /** Takes back what has been given out since `earlier` was copied from it. */
  returnTo(earlier: Arena): void {
    this.releaseAfter(earlier.newest);
    this.size = earlier.size;
    this.next = earlier.next;
    this.left = earlier.left;
  }

  @inline private releaseAfter(kept: usize): void {
    while (this.newest !== kept) {
      const chunk = changetype<Chunk>(this.newest);
      this.newest = chunk.previous;
      release(changetype<usize>(chunk), chunk.size);
    }
  }

  private addChunk(size: u32): bool {
    const chunkSize = max<u64>(
      this.size < FIRST_CHUNK_SIZE ? FIRST_CHUNK_SIZE : CHUNK_SIZE,
      <u64>size + offsetof<Chunk>(),
    );
    const chunk = changetype<Chunk | null>(allocate(chunkSize));
    if (!chunk) return false;
    chunk.previous = this.newest;
    chunk.size = <u32>chunkSize;
    this.newest = changetype<usize>(chunk);
    this.next = this.newest + offsetof<Chunk>();
    this.left = chunk.size - offsetof<Chunk>();
    return true;
  }
}
