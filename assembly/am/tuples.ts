// The routines on tuples. `capacity` is the size of the caller's buffer, which may be more than the tuple's.

import { ErrorCode, Routine } from '../abi';
import { loadTuples } from '../access/bulk';
import { Tuples } from '../access/tuples';
import { fail, reportSize } from '../os/fault';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

export function INSERT(rid: i32, tuple: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relationToChange(rid);
  const isValid = relation !== null && CallerMemory.holds(tuple, capacity) && CallerMemory.holdsSlots(out, 1);
  const tid = relation && isValid ? relation.tidOf(Tuples.insert(relation, tuple, capacity)) : 0;
  const status = Call.finish(Routine.INSERT);
  if (status === 0) store<i64>(out, tid);
  return status;
}

/** Inserts a batch of `count` tuples, all or none. */
export function COPYIN(rid: i32, tuples: usize, capacity: u32, count: i32): i32 {
  const relation = Call.relationToChange(rid);
  if (count < 0) fail(ErrorCode.InvalidArgument, 'the count is not a whole number from 0 up');
  else if (relation && CallerMemory.holds(tuples, capacity) && Transaction.guard())
    loadTuples(relation, tuples, capacity, count);
  return Call.finish(Routine.COPYIN);
}

export function DELETE(rid: i32, tid: i64): i32 {
  const relation = Call.relationToChange(rid);
  if (relation && Call.locate(relation, tid)) Tuples.remove(relation);
  return Call.finish(Routine.DELETE);
}

export function REPLACE(rid: i32, tid: i64, tuple: usize, capacity: u32): i32 {
  const relation = Call.relationToChange(rid);
  if (relation && Call.locate(relation, tid) && CallerMemory.holds(tuple, capacity))
    Tuples.replace(relation, tuple, capacity);
  return Call.finish(Routine.REPLACE);
}

export function GET(rid: i32, tid: i64, tuple: usize, capacity: u32): i32 {
  const relation = Call.relation(rid);
  if (relation && Call.locate(relation, tid) && CallerMemory.holds(tuple, capacity)) {
    const size = Tuples.read(relation, tuple, capacity);
    if (size !== 0) reportSize(size);
  }
  return Call.status(Routine.GET);
}

export function FINDTID(rid: i32, tuple: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relation(rid);
  if (relation && CallerMemory.holds(tuple, capacity) && CallerMemory.holdsSlots(out, 1)) {
    const serial = Tuples.find(relation, tuple, capacity);
    if (serial === 0) fail(ErrorCode.NotFound, 'no tuple has this key');
    else store<i64>(out, relation.tidOf(serial));
  }
  return Call.status(Routine.FINDTID);
}
