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

/** Owns all the memory and temporary storage of one query or open relation, so that nothing else has to give any back. */
@unmanaged
export class Workspace {
  private holdings: usize;

  static create(): Workspace | null {
    return changetype<Workspace | null>(allocateZeroed(offsetof<Workspace>() + offsetof<Arena>()));
  }

  /** Each of these returns null, or 0, after a fault. A parser may make several, and test `Fault.raised` before use. */
  make<T>(): T {
    return changetype<T>(this.zeroed(offsetof<T>()));
  }

  zeroed(size: u32): usize {
    const start = this.take(size);
    if (start !== 0) memory.fill(start, 0, size);
    return start;
  }

  take(size: u32): usize {
    return this.memory.take((size + 7) & ~7);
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
    release(changetype<usize>(this), offsetof<Workspace>() + offsetof<Arena>());
  }

  private get memory(): Arena {
    return changetype<Arena>(changetype<usize>(this) + offsetof<Workspace>());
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
