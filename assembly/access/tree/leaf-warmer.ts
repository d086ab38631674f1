// A leaf's header leads to its hints, those to some slots, and a slot to a cell: up to four cache misses in turn. The
// leaves of one tree are much alike, so the parent's keys and the last leaf's shape tell where they will fall, and
// touching those places first lets them overlap. A wrong guess costs only the touch.

import { keepWarm } from '../../os/warmth';
import { PAGE_SIZE } from '../../storage/identity';
import { Pool } from '../../storage/pool';
import { HINTS_OFFSET, Node } from './node';

const LINE_SIZE: u32 = 64;
/** The lines of slots that a search reads after the hints. */
const SLOT_LINES: u32 = 4;

@final
export class LeafWarmer {
  private slotsEnd: u32 = 0;
  private cellBytes: u32 = 0;

  @inline learn(leaf: Node): void {
    this.slotsEnd = leaf.slotsEnd;
    this.cellBytes = PAGE_SIZE - leaf.cellsStart;
  }

  /** `place` is from `Node.placeInChild`. */
  @inline warm(number: u32, place: u32): void {
    const leaf = Pool.guess(number);
    if (leaf === 0) return;
    const slots = leaf + min((place * this.slotsEnd) >> 8, PAGE_SIZE - SLOT_LINES * LINE_SIZE);
    const cell = leaf + PAGE_SIZE - 1 - ((place * this.cellBytes) >> 8);
    const first = load<u8>(slots - LINE_SIZE / 2) + load<u8>(slots, LINE_SIZE / 2);
    const second = load<u8>(slots, (3 * LINE_SIZE) / 2) + load<u8>(slots, (5 * LINE_SIZE) / 2);
    keepWarm(load<u8>(leaf, HINTS_OFFSET) + first + second + load<u8>(cell));
  }
}
