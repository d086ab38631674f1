import { Arena } from '../os/arena';
import { Buffer } from '../os/buffer';
import { allocateZeroed, release } from '../os/memory';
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
}

const HEAD_SIZE: u32 = offsetof<Workspace>() + offsetof<Arena>();
const STAGGERED_SIZE: u32 = 4096;
const STAGGER: u32 = 192;

/** Owns all the memory and temporary storage of one query or open relation, so that nothing else has to give any back. */
@unmanaged
export class Workspace {
  private holdings: usize;
  /** Small things are cut from a piece that was zeroed at once, so they cost no call and lie together. */
  private pieceSize: u32;
  private nextZeros: usize;
  private zerosEnd: usize;

  /** `pieceSize` is about what the owner's small things will take. */
  static create(pieceSize: u32 = 0): Workspace | null {
    const space = changetype<Workspace | null>(allocateZeroed(HEAD_SIZE + pieceSize));
    if (!space) return null;
    space.pieceSize = pieceSize;
    space.nextZeros = changetype<usize>(space) + HEAD_SIZE;
    space.zerosEnd = space.nextZeros + pieceSize;
    return space;
  }

  /** Each of these returns null, or 0, after a fault. A parser may make several, and test `Fault.raised` before use. */
  @inline make<T>(): T {
    return changetype<T>(this.zeroed(offsetof<T>()));
  }

  @inline zeroed(size: u32): usize {
    const start = this.nextZeros;
    const padded = (size + 7) & ~7;
    if (padded > this.zerosEnd - start) return this.zeroAnother(padded);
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

  dispose(): void {
    for (let address = this.holdings; address !== 0; address = changetype<Holding>(address).previous) {
      const kind = changetype<Holding>(address).kind;
      const resource = address + offsetof<Holding>();
      if (kind === Resource.Buffer) changetype<Buffer>(resource).dispose();
      else if (kind === Resource.Arena) changetype<Arena>(resource).clear();
      else changetype<ScratchStream>(resource).clear();
    }
    this.memory.clear();
    release(changetype<usize>(this), HEAD_SIZE + this.pieceSize);
  }

  @inline private get memory(): Arena {
    return changetype<Arena>(changetype<usize>(this) + offsetof<Workspace>());
  }

  private zeroAnother(size: u32): usize {
    const taken = max(size, this.pieceSize);
    const start = this.take(taken);
    if (start === 0) return 0;
    memory.fill(start, 0, taken);
    if (size < this.pieceSize) {
      this.nextZeros = start + size;
      this.zerosEnd = start + taken;
    }
    return start;
  }

  private hold(kind: Resource, size: u32): usize {
    const holding = changetype<Holding | null>(this.zeroed(offsetof<Holding>() + size));
    if (!holding) return 0;
    holding.previous = this.holdings;
    holding.kind = kind;
    this.holdings = changetype<usize>(holding);
    return this.holdings + offsetof<Holding>();
  }
}
