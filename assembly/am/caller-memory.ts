// The blocks that callers have asked for. Every pointer argument must lie within one, so no argument can make a
// routine read or write the core's own memory.

import { ErrorCode } from '../abi';
import { Buffer } from '../os/buffer';
import { Fault, fail, REPORT_ADDRESS } from '../os/fault';
import { allocate, release } from '../os/memory';

@unmanaged
class Block {
  start: usize;
  size: u32;
}

const blocks = new Buffer();
/** The block that `search` found last. `RELEASE` forgets it. */
let recentStart: usize = 0;
let recentSize: u32 = 0;

function findBlock(pointer: usize, length: u32): Block | null {
  for (let address = blocks.start; address < blocks.start + blocks.length; address += offsetof<Block>()) {
    const block = changetype<Block>(address);
    if (<u64>(pointer - block.start) + length <= block.size) return block;
  }
  return null;
}

export class CallerMemory {
  @inline static holds(pointer: usize, length: u32): bool {
    return <u64>(pointer - recentStart) + length <= recentSize || CallerMemory.search(pointer, length);
  }

  /** For `count` slots of `int64`. */
  @inline static holdsSlots(pointer: usize, count: u32): bool {
    return CallerMemory.holds(pointer, count << 3);
  }

  private static search(pointer: usize, length: u32): bool {
    const block = findBlock(pointer, length);
    if (!block)
      return fail(
        ErrorCode.InvalidArgument,
        'the # bytes at address # are not within a block from ALLOCATE',
        length,
        pointer,
      );
    recentStart = block.start;
    recentSize = block.size;
    return true;
  }
}

/** Returns a block of memory for arguments and results, aligned to 64 bytes, or 0 if there is no room. */
export function ALLOCATE(size: u32): usize {
  const start = blocks.reserve(blocks.length + offsetof<Block>()) ? allocate(size) : 0;
  Fault.clear();
  if (start === 0) return 0;
  const block = changetype<Block>(blocks.extend(offsetof<Block>()));
  block.start = start;
  block.size = max<u32>(size, 1);
  return start;
}

/** Does nothing unless `pointer` is the start of a block. */
export function RELEASE(pointer: usize): void {
  const block = findBlock(pointer, 1);
  if (!block || block.start !== pointer) return;
  release(pointer, block.size);
  blocks.length -= offsetof<Block>();
  memory.copy(changetype<usize>(block), blocks.start + blocks.length, offsetof<Block>());
  recentStart = 0;
  recentSize = 0;
}

export function REPORT(): usize {
  return REPORT_ADDRESS;
}
