import { Buffer } from '../os/buffer';
import { File } from '../os/file';

const CAPACITY: u32 = 256 * 1024;

/** Gathers writes to adjacent bytes of a file into few calls. */
@final
export class WriteBatch {
  private pending: Buffer = new Buffer();
  private offset: u64 = 0;

  constructor(private file: File) {}

  discard(): void {
    this.pending.length = 0;
  }

  /** Returns where to put the `size` bytes that belong at `offset`, or 0 after a fault. */
  place(offset: u64, size: u32): usize {
    const pending = this.pending;
    if ((offset !== this.offset + pending.length || pending.length + size > CAPACITY) && !this.flush()) return 0;
    if (pending.length === 0) this.offset = offset;
    return pending.extend(size);
  }

  flush(): bool {
    const length = this.pending.length;
    this.discard();
    return length === 0 || this.file.write(this.pending.start, length, this.offset);
  }
}
