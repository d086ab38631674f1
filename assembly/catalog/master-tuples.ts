// The tuples of the master relations, as a caller's buffer holds them. CREATE takes domains in this form and the RTRV
// routines give it back, so these layouts never change: new kinds of entry get new master relations.

import { DomainType, RuleKind, Structure, TupleLayout } from '../abi';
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

/** A tuple of `relam_attributes`, and the start of one of `relam_rules`. In a batch, the value follows the name. */
@unmanaged
export class NamedValue {
  rid: i32;
  /** The domain that the attribute is about, or 0 for the relation. */
  did: i32;
  nameOffset: u32;
  nameLength: u32;
  valueOffset: u32;
  valueLength: u32;

  get name(): usize {
    return changetype<usize>(this) + this.nameOffset;
  }

  get value(): usize {
    return changetype<usize>(this) + this.valueOffset;
  }

  /** In a batch that the core made. */
  get stride(): u32 {
    return Bytes.alignUp(this.valueOffset + this.valueLength, TupleLayout.BatchAlignment);
  }

  hasName(name: usize, length: u32): bool {
    return Bytes.compare(this.name, this.nameLength, name, length) === 0;
  }

  /** Adds a tuple to the batch, zeroed but for its name and value. Returns null after a fault. */
  static append(
    batch: Buffer,
    tupleLength: u32,
    name: usize,
    nameLength: u32,
    value: usize,
    valueLength: u32,
  ): NamedValue | null {
    const size = Bytes.alignUp(tupleLength + nameLength + valueLength, TupleLayout.BatchAlignment);
    const tuple = changetype<NamedValue | null>(batch.extend(size));
    if (!tuple) return null;
    memory.fill(changetype<usize>(tuple), 0, size);
    tuple.nameOffset = tupleLength;
    tuple.nameLength = nameLength;
    tuple.valueOffset = tupleLength + nameLength;
    tuple.valueLength = valueLength;
    memory.copy(tuple.name, name, nameLength);
    memory.copy(tuple.value, value, valueLength);
    return tuple;
  }
}

/** A tuple of `relam_rules`. After its name comes the rule's program, which begins with a count of DIDs and those DIDs. */
@unmanaged
export class RuleTuple extends NamedValue {
  /** Of its B+tree, or 0 if it has none. */
  rootPage: i64;
  flags: u32;
  /** Of a reference: the RID of the relation that it refers to. */
  target: i32;

  /** It lies where an attribute has its DID. */
  get kind(): RuleKind {
    return this.did;
  }

  @inline has(flags: u32): bool {
    return (this.flags & flags) !== 0;
  }

  get didCount(): u32 {
    return this.valueLength < 4 ? 0 : min(load<u32>(this.value), (this.valueLength >> 2) - 1);
  }

  didAddress(index: u32): usize {
    return this.value + 4 + (index << 2);
  }

  /** The rules of a batch that the core made, one after another. Each gives null at the end. */
  static first(batch: Buffer): RuleTuple | null {
    return changetype<RuleTuple | null>(batch.length > 0 ? batch.start : 0);
  }

  static after(rule: RuleTuple | null, batch: Buffer): RuleTuple | null {
    const next = rule ? changetype<usize>(rule) + rule.stride : batch.end;
    return changetype<RuleTuple | null>(next < batch.end ? next : 0);
  }

  static named(batch: Buffer, name: usize, length: u32): RuleTuple | null {
    let rule = RuleTuple.first(batch);
    while (rule && !rule.hasName(name, length)) rule = RuleTuple.after(rule, batch);
    return rule;
  }
}

/** A tuple of `relam_objects`. */
@unmanaged
export class ObjectTuple {
  oid: i64;
  size: i64;
  rootPage: i64;
}

export const RELATION_TUPLE_LENGTH: u32 = 40;
export const DOMAIN_TUPLE_LENGTH: u32 = 40;
export const NAME_TUPLE_LENGTH: u32 = 16;
export const ATTRIBUTE_TUPLE_LENGTH: u32 = 24;
export const RULE_TUPLE_LENGTH: u32 = 40;
export const OBJECT_TUPLE_LENGTH: u32 = 24;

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
