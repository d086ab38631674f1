import { Buffer } from '../../os/buffer';
import { Fault } from '../../os/fault';
import { SortEntry } from '../../relation/key-sorter';
import { ScratchStream } from '../../storage/scratch';
import { Workspace } from '../../storage/workspace';

export const MAX_MERGED_RUNS: u32 = 64;

@unmanaged
class Head {
  run: ScratchStream;
  /** The run's first entry that has not been given out. */
  entry: Buffer;
  /** Of the run. Between equal keys the earlier run wins, so the sort is stable. */
  order: u32;

  precedes(other: Head): bool {
    const order = changetype<SortEntry>(this.entry.start).compare(changetype<SortEntry>(other.entry.start));
    return order < 0 || (order === 0 && this.order < other.order);
  }
}

/** Merges sorted runs of entries, through a binary heap of their heads, which follows this in memory. */
@unmanaged
export class Merge {
  private count: u32;

  /** `runs` lists the streams. Returns null after a fault. */
  static create(space: Workspace, runs: usize, count: u32): Merge | null {
    const merge = changetype<Merge>(space.zeroed(offsetof<Merge>() + (count << 2)));
    for (let index: u32 = 0; index < count; index++) {
      const head = space.make<Head>();
      const entry = space.buffer();
      if (Fault.raised) return null;
      head.run = load<ScratchStream>(runs + (index << 2));
      head.entry = entry;
      head.order = index;
      if (!head.run.rewind() || !head.run.readInto(entry)) return null;
      merge.put(merge.count++, head);
    }
    for (let index = count >> 1; index > 0; index--) merge.sink(index - 1);
    return merge;
  }

  get isEmpty(): bool {
    return this.count === 0;
  }

  /** The least entry, until `pop`. */
  get least(): Buffer {
    return this.at(0).entry;
  }

  pop(): bool {
    const head = this.at(0);
    if (head.run.hasMore) {
      if (!head.run.readInto(head.entry)) return false;
    } else {
      head.run.clear();
      head.entry.dispose();
      this.put(0, this.at(--this.count));
    }
    this.sink(0);
    return true;
  }

  private at(index: u32): Head {
    return load<Head>(changetype<usize>(this) + (index << 2), offsetof<Merge>());
  }

  private put(index: u32, head: Head): void {
    store<Head>(changetype<usize>(this) + (index << 2), head, offsetof<Merge>());
  }

  private sink(index: u32): void {
    const head = this.at(index);
    for (let child: u32 = 2 * index + 1; child < this.count; child = 2 * index + 1) {
      if (child + 1 < this.count && this.at(child + 1).precedes(this.at(child))) child++;
      if (head.precedes(this.at(child))) break;
      this.put(index, this.at(child));
      index = child;
    }
    this.put(index, head);
  }
}
