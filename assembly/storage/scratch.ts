// A temporary stream of bytes, written once and then read in order. It reaches a file only if it outgrows one block.

import { Buffer } from '../os/buffer';
import { damaged } from '../os/fault';
import { File } from '../os/file';
import { checksum } from './checksum';
import { openScratchFile } from './store';

const BLOCK_SIZE: u32 = 64 * 1024;
/** Each block begins with the checksum of the rest. */
const CHECKSUM_SIZE: u32 = 8;

@final
export class ScratchStream {
  private file: File = new File();
  private block: Buffer = new Buffer();
  private position: u32 = 0;
  private offset: u64 = 0;

  open(): bool {
    this.position = CHECKSUM_SIZE;
    this.offset = 0;
    return this.block.reserve(BLOCK_SIZE);
  }

  close(): void {
    this.file.close();
    this.block.dispose();
  }

  write(source: usize, length: u32): bool {
    while (length > 0) {
      if (this.position === BLOCK_SIZE && !this.writeBlock()) return false;
      const count = min(length, BLOCK_SIZE - this.position);
      memory.copy(this.block.start + this.position, source, count);
      this.position += count;
      source += count;
      length -= count;
    }
    return true;
  }

  /** Ends the writing. */
  rewind(): bool {
    if (this.file.isOpen && !this.writeBlock()) return false;
    this.offset = 0;
    this.position = this.file.isOpen ? BLOCK_SIZE : CHECKSUM_SIZE;
    return true;
  }

  read(target: usize, length: u32): bool {
    while (length > 0) {
      if (this.position === BLOCK_SIZE && !this.readBlock()) return false;
      const count = min(length, BLOCK_SIZE - this.position);
      memory.copy(target, this.block.start + this.position, count);
      this.position += count;
      target += count;
      length -= count;
    }
    return true;
  }

  private blockChecksum(): u64 {
    return checksum(this.block.start + CHECKSUM_SIZE, BLOCK_SIZE - CHECKSUM_SIZE, this.offset);
  }

  private writeBlock(): bool {
    store<u64>(this.block.start, this.blockChecksum());
    const isOpen = this.file.isOpen || openScratchFile(this.file);
    return isOpen && this.file.write(this.block.start, BLOCK_SIZE, this.offset) && this.passBlock();
  }

  private readBlock(): bool {
    if (!this.file.readBack(this.block.start, BLOCK_SIZE, this.offset)) return false;
    return load<u64>(this.block.start) === this.blockChecksum()
      ? this.passBlock()
      : damaged('a temporary file fails its checksum');
  }

  private passBlock(): bool {
    this.offset += BLOCK_SIZE;
    this.position = CHECKSUM_SIZE;
    return true;
  }
}
