// The routines that change a relation's definition.

import { ErrorCode, Limit, Routine } from '../abi';
import { addDomain, dropDomain, rename, setAttribute } from '../catalog/alterations';
import { isNameFree } from '../catalog/changes';
import { isWithin } from '../catalog/definition';
import { DomainTuple } from '../catalog/master-tuples';
import { fail } from '../os/fault';
import { Relation } from '../relation/relation';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

function isDid(relation: Relation, did: i32, least: i32): bool {
  const count = relation.schema.domainCount;
  return (did >= least && <u32>did <= count) || fail(ErrorCode.InvalidDid, 'the DID is not from # to #', least, count);
}

function holdsValue(value: usize, size: u32): bool {
  return (
    CallerMemory.holds(value, size) &&
    (size <= <u32>Limit.TupleBytes || fail(ErrorCode.TupleTooLong, 'the value has more than # bytes', Limit.TupleBytes))
  );
}

/**
 * Adds a domain at the end of the tuple, without rewriting any. `domain` is a tuple of `relam_domains`, of which the
 * name, type, length and nullability count. `value` is what the tuples that exist get, as `SETSCAN` takes a value.
 */
export function ADDDOMAIN(rid: i32, domain: usize, domainSize: u32, value: usize, valueSize: u32): i32 {
  const relation = Call.relationToChange(rid);
  const model = changetype<DomainTuple>(domain);
  if (
    relation &&
    CallerMemory.holds(domain, domainSize) &&
    isWithin(model, domainSize) &&
    holdsValue(value, valueSize) &&
    Transaction.guard()
  ) {
    addDomain(relation, model, value, valueSize);
  }
  return Call.finish(Routine.ADDDOMAIN);
}

/** Takes a domain out of every tuple. What lay after it moves up, and later DIDs fall by one. */
export function DROPDOMAIN(rid: i32, did: i32): i32 {
  const relation = Call.relationToChange(rid);
  if (relation && isDid(relation, did, 1) && Transaction.guard()) dropDomain(relation, did);
  return Call.finish(Routine.DROPDOMAIN);
}

/** Renames a domain or, if `did` is 0, the relation. */
export function RENAME(rid: i32, did: i32, name: usize, nameLength: u32): i32 {
  const relation = Call.relationToChange(rid);
  if (
    relation &&
    isDid(relation, did, 0) &&
    Call.isName(name, nameLength) &&
    (did !== 0 || isNameFree(name, nameLength)) &&
    Transaction.guard()
  ) {
    rename(relation, did, name, nameLength);
  }
  return Call.finish(Routine.RENAME);
}

/** Keeps a named value of the host's in `relam_attributes`, for a domain or, if `did` is 0, the relation. An empty value removes it. */
export function SETATTRIBUTE(rid: i32, did: i32, name: usize, nameLength: u32, value: usize, valueSize: u32): i32 {
  const relation = Call.relationToChange(rid);
  if (
    relation &&
    isDid(relation, did, 0) &&
    Call.isName(name, nameLength) &&
    holdsValue(value, valueSize) &&
    Transaction.guard()
  ) {
    setAttribute(rid, did, name, nameLength, value, valueSize);
  }
  return Call.finish(Routine.SETATTRIBUTE);
}
