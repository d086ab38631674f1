// A program that was written before a domain was added passes records of the old length. If those had only fixed
// domains, their length says so, and the program goes on working: it never sees the added domains, its inserts give
// them their fillers, and its replaces leave them as they are.

import { Limit } from '../abi';
import { Position } from '../access/heap/heap';
import { Tuples } from '../access/tuples';
import { makeFilledTuple } from '../catalog/alterations';
import { Buffer } from '../os/buffer';
import { Relation } from '../relation/relation';
import { Schema } from '../relation/schema';
import { Span } from '../relation/span';

const widened = new Buffer();

function hadLength(schema: Schema, length: u32): bool {
  for (let index: u32 = 0; index < schema.domainCount && length <= <u32>Limit.OlderTupleLength; index++) {
    const domain = schema.domain(index);
    if (domain.filler !== 0 && domain.offset === length) return true;
    if (domain.isVarying) break;
  }
  return false;
}

export class OlderLayout {
  @inline static has(relation: Relation, capacity: u32): bool {
    return capacity < relation.schema.tupleLength && hadLength(relation.schema, capacity);
  }

  /**
   * The span of the tuple in the present layout, which lasts until the next call here, or 0 after a fault. The added
   * domains come from the tuple at `stored` or, if that is 0, from their fillers.
   */
  static widen(relation: Relation, tuple: usize, length: u32, stored: Position): u64 {
    if (!(stored !== 0 ? Tuples.copyTo(relation, stored, widened) : makeFilledTuple(relation.schema, length, widened)))
      return 0;
    memory.copy(widened.start, tuple, length);
    return Span.of(widened.start, widened.length);
  }

  /** Like `Tuples.read`, for a caller's buffer of either layout. */
  @inline static read(relation: Relation, at: Position, tuple: usize, capacity: u32): u32 {
    return OlderLayout.has(relation, capacity)
      ? OlderLayout.narrow(relation, at, tuple, capacity)
      : Tuples.read(relation, at, tuple, capacity);
  }

  private static narrow(relation: Relation, at: Position, tuple: usize, length: u32): u32 {
    if (!Tuples.copyTo(relation, at, widened)) return 0;
    memory.copy(tuple, widened.start, length);
    return length;
  }
}
