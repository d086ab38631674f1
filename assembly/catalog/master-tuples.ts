// The tuples of the master relations, as a caller's buffer holds them. CREATE takes domains in this form and the RTRV
// routines give it back, so these layouts never change: new kinds of entry get new master relations.

import { DomainType, Structure, TupleLayout } from '../abi';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';

/** A tuple of `relam_relations`. */
@unmanaged
export class RelationTuple {
  rid: i32;
  structure: Structure;
  tupleLength: i32;
  domainCount: i32;
  maxTuples: i64;
  anchorPage: i64;
  nameOffset: u32;
  nameLength: u32;

  get name(): usize {
    return changetype<usize>(this) + this.nameOffset;
  }

  /** The tuple after this one in a batch that the core made. */
  get next(): RelationTuple {
    return changetype<RelationTuple>(Bytes.alignUp(this.name + this.nameLength, TupleLayout.BatchAlignment));
  }
}

/** A tuple of `relam_domains`. */
@unmanaged
export class DomainTuple {
  rid: i32;
  did: i32;
  type: DomainType;
  key: i32;
  offset: i32;
  length: i32;
  nameOffset: u32;
  nameLength: u32;
  nullable: u8;

  get name(): usize {
    return changetype<usize>(this) + this.nameOffset;
  }

  /** The tuple after this one in a batch. */
  get next(): DomainTuple {
    const size = this.nameLength === 0 ? DOMAIN_TUPLE_LENGTH : this.nameOffset + this.nameLength;
    return changetype<DomainTuple>(changetype<usize>(this) + Bytes.alignUp(size, TupleLayout.BatchAlignment));
  }
}

/** A tuple of `relam_names`. */
@unmanaged
export class NameTuple {
  nameOffset: u32;
  nameLength: u32;
  rid: i32;
}

export const RELATION_TUPLE_LENGTH: u32 = 40;
export const DOMAIN_TUPLE_LENGTH: u32 = 40;
export const NAME_TUPLE_LENGTH: u32 = 16;

/** Adds a zeroed tuple to the batch, with the name after its fixed part. Returns its address, or 0 after a fault. */
export function appendNamedTuple(
  batch: Buffer,
  tupleLength: u32,
  descriptorOffset: usize,
  name: usize,
  nameLength: u32,
): usize {
  const size = Bytes.alignUp(tupleLength + nameLength, TupleLayout.BatchAlignment);
  const tuple = batch.extend(size);
  if (tuple === 0) return 0;
  memory.fill(tuple, 0, size);
  store<u32>(tuple + descriptorOffset, tupleLength);
  store<u32>(tuple + descriptorOffset, nameLength, 4);
  memory.copy(tuple + tupleLength, name, nameLength);
  return tuple;
}
