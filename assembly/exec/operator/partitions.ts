import { Fault } from '../../os/fault';
import { ScratchStream } from '../../storage/scratch';
import { Workspace } from '../../storage/workspace';

export const PARTITION_COUNT: u32 = 32;

/** Streams that rows are dealt to by their hash, so that equal keys meet in one. They follow this in memory. */
@unmanaged
export class Partitions {
  /** The owner's to use. */
  previous: Partitions | null;
  nextIndex: u32;

  static create(space: Workspace): Partitions | null {
    const address = space.zeroed(offsetof<Partitions>() + (PARTITION_COUNT << 2));
    for (let index: u32 = 0; !Fault.raised && index < PARTITION_COUNT; index++) {
      store<ScratchStream>(address + (index << 2), space.stream(), offsetof<Partitions>());
    }
    return changetype<Partitions | null>(Fault.raised ? 0 : address);
  }

  at(index: u32): ScratchStream {
    return load<ScratchStream>(changetype<usize>(this) + (index << 2), offsetof<Partitions>());
  }

  /** By the bits of the hash that a table's position depends on least. */
  of(hash: u64): ScratchStream {
    return this.at(<u32>(hash >> 32) % PARTITION_COUNT);
  }

  rest(): bool {
    for (let index: u32 = 0; index < PARTITION_COUNT; index++) if (!this.at(index).rest()) return false;
    return true;
  }
}
