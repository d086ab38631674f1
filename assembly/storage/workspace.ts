import { Arena } from '../os/arena';
import { Buffer } from '../os/buffer';
import { allocate, release } from '../os/memory';
import { ScratchStream } from './scratch';

enum Resource {
  Buffer,
  Arena,
  Stream,
}

/** Followed by the resource. */
@unmanaged
class Holding {
  previous: usize;
  kind: Resource;

  @inline get resource(): usize {
    return changetype<usize>(this) + offsetof<Holding>();
  }

  @inline get isEmpty(): bool {
    if (this.kind === Resource.Buffer) return changetype<Buffer>(this.resource).capacity === 0;
    if (this.kind === Resource.Arena) return changetype<Arena>(this.resource).isEmpty;
    return changetype<ScratchStream>(this.resource).isEmpty;
  }
}

const HEAD_SIZE: u32 = (offsetof<Workspace>() + offsetof<Arena>() + 7) & ~7;
const ZEROED_AT_ONCE: u32 = 2048;
const STAGGERED_SIZE: u32 = 4096;
const STAGGER: u32 = 192;

/**
 * Owns all the memory and temporary storage of one query or open relation, so that nothing else has to give any back.
 * It is followed by its arena, and by its home: the room in which zeroed things lie together, for as long as they fit.
 */
@unmanaged
export class Workspace {
  private holdings: usize;
  private blockSize: u32;
  /** The part of the home that has been zeroed and not given out. */
  private nextZeros: usize;
  private zerosEnd: usize;
  private hasLeftHome: bool;
  /** A copy of all from its start up to `nextZeros`, as `mark` found it. */
  private image: usize;
  private imageSize: u32;

  /** `blockSize` has room for a home if it is more than the default. */
  static create(blockSize: u32 = HEAD_SIZE): Workspace | null {
    const start = allocate(blockSize);
    if (start === 0) return null;
    const space = changetype<Workspace>(start);
    memory.fill(start, 0, min(blockSize, ZEROED_AT_ONCE));
    space.blockSize = blockSize;
    space.nextZeros = start + HEAD_SIZE;
    space.zerosEnd = start + min(blockSize, ZEROED_AT_ONCE);
    return space;
  }

  /** Its own bytes, without those of its buffers, arenas and streams. */
  @inline get size(): u32 {
    return this.blockSize + this.memory.size;
  }

  /** Each of these returns null, or 0, after a fault. A parser may make several, and test `Fault.raised` before use. */
  @inline make<T>(): T {
    return changetype<T>(this.zeroed(offsetof<T>()));
  }

  @inline zeroed(size: u32): usize {
    const start = this.nextZeros;
    const padded = (size + 7) & ~7;
    if (padded > this.zerosEnd - start) return this.zeroMore(padded);
    this.nextZeros = start + padded;
    return start;
  }

  /** Large blocks are staggered, or the starts of vectors would all compete for a few lines of the processor's cache. */
  @inline take(size: u32): usize {
    return this.memory.take(((size + 7) & ~7) + (size >= STAGGERED_SIZE ? STAGGER : 0));
  }

  /** `size` is for a subclass. */
  buffer(size: u32 = offsetof<Buffer>()): Buffer {
    return changetype<Buffer>(this.hold(Resource.Buffer, size));
  }

  arena(): Arena {
    return changetype<Arena>(this.hold(Resource.Arena, offsetof<Arena>()));
  }

  stream(): ScratchStream {
    return changetype<ScratchStream>(this.hold(Resource.Stream, offsetof<ScratchStream>()));
  }

  /** Notes the present state for `returnToMark`, if all zeroed things are at home and no holding has any memory. */
  mark(): bool {
    for (let address = this.holdings; address !== 0; address = changetype<Holding>(address).previous)
      if (!changetype<Holding>(address).isEmpty) return false;
    if (this.hasLeftHome) return false;
    this.imageSize = this.nextZeros - changetype<usize>(this);
    this.image = this.take(this.imageSize);
    this.zerosEnd = this.nextZeros;
    if (this.image !== 0) memory.copy(this.image, changetype<usize>(this), this.imageSize);
    return this.image !== 0;
  }

  /** Frees what came since, and restores what was `zeroed`. What was only `take`n keeps whatever it now holds. */
  returnToMark(): void {
    this.emptyHoldings();
    this.memory.returnTo(changetype<Workspace>(this.image).memory);
    memory.copy(changetype<usize>(this), this.image, this.imageSize);
  }

  dispose(): void {
    this.emptyHoldings();
    this.memory.clear();
    release(changetype<usize>(this), this.blockSize);
  }

  @inline private get memory(): Arena {
    return changetype<Arena>(changetype<usize>(this) + offsetof<Workspace>());
  }

  private emptyHoldings(): void {
    for (let address = this.holdings; address !== 0; address = changetype<Holding>(address).previous) {
      const holding = changetype<Holding>(address);
      if (holding.isEmpty) continue;
      if (holding.kind === Resource.Buffer) changetype<Buffer>(holding.resource).dispose();
      else if (holding.kind === Resource.Arena) changetype<Arena>(holding.resource).clear();
      else changetype<ScratchStream>(holding.resource).clear();
    }
  }

  private zeroMore(size: u32): usize {
    const room = changetype<usize>(this) + this.blockSize - this.nextZeros;
    const start = size <= room ? this.nextZeros : this.take(size);
    if (start === 0) return 0;
    const zeroed = size <= room ? min(room, max(size, ZEROED_AT_ONCE)) : size;
    memory.fill(start, 0, zeroed);
    if (size <= room) {
      this.nextZeros = start + size;
      this.zerosEnd = start + zeroed;
    } else {
      this.hasLeftHome = true;
    }
    return start;
  }

  private hold(kind: Resource, size: u32): usize {
    const holding = changetype<Holding | null>(this.zeroed(offsetof<Holding>() + size));
    if (!holding) return 0;
    holding.previous = this.holdings;
    holding.kind = kind;
    this.holdings = changetype<usize>(holding);
    return holding.resource;
  }
}
