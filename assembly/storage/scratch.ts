// Temporary streams of items, each written once and then read in order, as often as need be. All streams share one
// nameless file of checksummed blocks, which is open only while one of them has a block in it.

import { ErrorCode } from '../abi';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, Fault } from '../os/fault';
import { File } from '../os/file';
import { allocate, release } from '../os/memory';
import { checksum } from './checksum';
import { openScratchFile } from './store';

const BLOCK_SIZE: u32 = 32 * 1024;

@unmanaged
class Block {
  checksum: u64;
}

const file = new File();
/** For each block of the file, the next one of its stream or of the free list. Blocks count from 1. */
const links = new Buffer();
const word: usize = memory.data(4, 4);
let firstFree: u32 = 0;
let usedCount: u32 = 0;

function linkOf(number: u32): usize {
  return links.start + ((number - 1) << 2);
}

function offsetOf(number: u32): u64 {
  return <u64>(number - 1) * BLOCK_SIZE;
}

function checksumOf(block: usize, number: u32): u64 {
  return checksum(block + offsetof<Block>(), BLOCK_SIZE - offsetof<Block>(), number);
}

/** A database in a directory that cannot be written, or is gone, can still be queried, for as long as memory lasts. */
function openFile(): bool {
  if (file.isOpen || openScratchFile(file)) return true;
  if (Fault.code !== ErrorCode.AccessDenied && Fault.code !== ErrorCode.FileMoved) return false;
  Fault.clear();
  return file.openInMemory();
}

/** Returns 0 after a fault. */
function takeBlock(): u32 {
  if (!links.reserve(links.length + 4) || !openFile()) return 0;
  let number = firstFree;
  if (number !== 0) firstFree = load<u32>(linkOf(number));
  else number = (links.extend(4) - links.start) / 4 + 1;
  store<u32>(linkOf(number), 0);
  usedCount++;
  return number;
}

/** Zeroed memory is an empty one. */
@unmanaged
export class ScratchStream {
  itemCount: u64 = 0;
  private unreadCount: u64 = 0;
  /** In memory; 0 while the stream is at rest. */
  private block: usize = 0;
  private position: u32 = 0;
  private first: u32 = 0;
  /** The block that was last written or read. */
  private current: u32 = 0;
  private isWritten: bool = false;
  /** Whether its blocks in the file are another stream's. */
  private isFollower: bool = false;

  @inline get isEmpty(): bool {
    return this.block === 0 && this.first === 0;
  }

  get hasMore(): bool {
    return this.unreadCount > 0;
  }

  write(item: usize, size: u32): bool {
    store<u32>(word, size);
    this.itemCount++;
    return this.transfer(word, 4) && this.transfer(item, size);
  }

  /** Ends the writing, and gives up the stream's memory until it is read. */
  rest(): bool {
    const isSaved = this.isWritten || this.block === 0 || this.writeBlock();
    this.isWritten = true;
    if (this.first !== 0) this.releaseBlock();
    return isSaved;
  }

  /** Ends the writing, and goes to the first item. A stream of one block need never reach the file. */
  rewind(): bool {
    if (this.first !== 0 && !this.rest()) return false;
    this.isWritten = true;
    this.unreadCount = this.itemCount;
    this.current = 0;
    this.position = offsetof<Block>();
    return true;
  }

  /** Ends the writing of `other`, and makes this empty stream a reader of its items, for as long as that keeps them. */
  follow(other: ScratchStream): bool {
    if (!other.rest()) return false;
    this.isFollower = true;
    this.first = other.first;
    this.itemCount = other.itemCount;
    return this.rewind();
  }

  /** The size of the next item, which `read` then gives. There must be one. Returns 0 after a fault too. */
  nextSize(): u32 {
    this.unreadCount--;
    return this.transfer(word, 4) ? load<u32>(word) : 0;
  }

  read(target: usize, size: u32): bool {
    return !Fault.raised && this.transfer(target, size);
  }

  readInto(buffer: Buffer): bool {
    const size = this.nextSize();
    buffer.length = 0;
    if (!buffer.reserve(size)) return false;
    buffer.length = size;
    return this.read(buffer.start, size);
  }

  /** Empties the stream. */
  clear(): void {
    for (let number = this.isFollower ? 0 : this.first; number !== 0; usedCount--) {
      const next = load<u32>(linkOf(number));
      store<u32>(linkOf(number), firstFree);
      firstFree = number;
      number = next;
    }
    if (usedCount === 0 && file.isOpen) {
      file.close();
      links.dispose();
      firstFree = 0;
    }
    this.releaseBlock();
    memory.fill(changetype<usize>(this), 0, offsetof<ScratchStream>());
  }

  private transfer(bytes: usize, size: u32): bool {
    while (size > 0) {
      if ((this.block === 0 || this.position === BLOCK_SIZE) && !this.turnBlock()) return false;
      const count = min(size, BLOCK_SIZE - this.position);
      const stored = this.block + this.position;
      Bytes.copy(this.isWritten ? bytes : stored, this.isWritten ? stored : bytes, count);
      this.position += count;
      bytes += count;
      size -= count;
    }
    return true;
  }

  private turnBlock(): bool {
    const isFresh = this.block === 0;
    if (isFresh) this.block = allocate(BLOCK_SIZE);
    this.position = offsetof<Block>();
    return this.block !== 0 && (this.isWritten ? this.readBlock() : isFresh || this.writeBlock());
  }

  private writeBlock(): bool {
    const number = takeBlock();
    if (number === 0) return false;
    if (this.first === 0) this.first = number;
    else store<u32>(linkOf(this.current), number);
    this.current = number;
    changetype<Block>(this.block).checksum = checksumOf(this.block, number);
    return file.write(this.block, BLOCK_SIZE, offsetOf(number));
  }

  private readBlock(): bool {
    this.current = this.current === 0 ? this.first : load<u32>(linkOf(this.current));
    if (!file.readBack(this.block, BLOCK_SIZE, offsetOf(this.current))) return false;
    return (
      changetype<Block>(this.block).checksum === checksumOf(this.block, this.current) ||
      damaged('a temporary file fails its checksum')
    );
  }

  private releaseBlock(): void {
    release(this.block, BLOCK_SIZE);
    this.block = 0;
  }
}
