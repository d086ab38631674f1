// A memo in front of a grouping's table, for a few keys that are short: flags, codes and small numbers. Each row's key
// is packed into one word, which stands for it exactly, so no string is hashed or compared.

import { ValueType } from '../../abi';
import { Workspace } from '../../storage/workspace';
import { BATCH_ROWS, Cell, Columns, Vector } from '../../vector/vector';

const MOST_KEY_COLUMNS: u32 = 4;
const SLOT_BITS: u32 = 9;
const SLOT_COUNT: u32 = 1 << SLOT_BITS;
export const MOST_SHORT_KEYS: u32 = SLOT_COUNT / 4;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

/** For each length, the bit above a string's bytes. */
const MARKS: usize = memory.data<u64>([1, 1 << 8, 1 << 16, 1 << 24, 1 << 32, 1 << 40, 1 << 48, 1 << 56]);

@unmanaged
class Slot {
  code: u64;
  entry: usize;
}

/**
 * Shifts `width` bytes for the column into each code: a number, or a string's bytes below a mark, and a top bit for
 * null. `width` is a power of two. Returns whether every value fits.
 */
function pack(vector: Vector, width: u32, codes: usize, count: u32): bool {
  const bits = <u64>(width << 3);
  const step = vector.rowMask & 8;
  const end = codes + (count << 3);
  // A shift by 64 is one by 0, but then there is one column, and its codes are still 0.
  let excess: u64 = 0;
  if (vector.type === ValueType.String) {
    for (let at = codes, from = vector.cells; at < end; at += 8, from += step) {
      const length = Cell.length(load<u64>(from));
      const mark = load<u64>(MARKS + ((length & 7) << 3));
      excess |= length;
      store<u64>(at, (load<u64>(at) << bits) | (load<u64>(Cell.start(load<u64>(from))) & (mark - 1)) | mark);
    }
    excess &= ~(<u64>width - 1);
  } else {
    for (let at = codes, from = vector.cells; at < end; at += 8, from += step) {
      excess |= load<u64>(from) >> (bits - 1);
      store<u64>(at, (load<u64>(at) << bits) | load<u64>(from));
    }
  }
  for (let row: u32 = 0; vector.isNullable && row < count; row++)
    store<u64>(codes + (row << 3), load<u64>(codes + (row << 3)) | ((<u64>vector.isNull(row)) << (bits - 1)));
  return excess === 0;
}

/** Its slots follow it in memory, and then the codes of the last batch. */
@unmanaged
export class ShortKeys {
  /** Whether it has met a key that is too long, or too many keys. */
  isSpent: bool;
  private codeCount: u32;

  static suit(keys: Columns): bool {
    for (let index: u32 = 0; index < keys.count; index++) if (keys.at(index).type === ValueType.Real) return false;
    return keys.count - 1 < MOST_KEY_COLUMNS;
  }

  /** Null after a fault. */
  static create(space: Workspace): ShortKeys | null {
    return changetype<ShortKeys | null>(space.zeroed(offsetof<ShortKeys>() + (SLOT_COUNT << 4) + (BATCH_ROWS << 3)));
  }

  /** Lists each row's entry at `found`, and returns whether it knew them all. If not, `learn` should follow. */
  findAll(keys: Columns, count: u32, found: usize): bool {
    const codes = this.codes;
    memory.fill(codes, 0, count << 3);
    for (let index: u32 = 0; index < keys.count && !this.isSpent; index++)
      this.isSpent = !pack(keys.at(index), 8 / keys.count, codes, count);
    if (this.isSpent) return false;
    for (let row: u32 = 0; row < count; row++) {
      const entry = this.slotOf(load<u64>(codes + (row << 3))).entry;
      if (entry === 0) return false;
      store<usize>(found + (row << 2), entry);
    }
    return true;
  }

  /** `found` lists the entries of the last batch. */
  learn(count: u32, found: usize): void {
    for (let row: u32 = 0; row < count && !this.isSpent; row++) {
      const code = load<u64>(this.codes + (row << 3));
      const slot = this.slotOf(code);
      if (slot.entry !== 0) continue;
      slot.code = code;
      slot.entry = load<usize>(found + (row << 2));
      this.isSpent = ++this.codeCount === MOST_SHORT_KEYS;
    }
  }

  @inline private get codes(): usize {
    return changetype<usize>(this) + offsetof<ShortKeys>() + (SLOT_COUNT << 4);
  }

  /** The code's slot, or the empty one where it belongs. */
  @inline private slotOf(code: u64): Slot {
    const slots = changetype<usize>(this) + offsetof<ShortKeys>();
    let index = <u32>((code * MULTIPLIER) >> (64 - SLOT_BITS));
    let slot = changetype<Slot>(slots + (index << 4));
    while (slot.code !== code && slot.entry !== 0) {
      index = (index + 1) & (SLOT_COUNT - 1);
      slot = changetype<Slot>(slots + (index << 4));
    }
    return slot;
  }
}
