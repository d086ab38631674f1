// The per-tuple routines again, with TIDs and traversal codes as doubles. For JavaScript an `int64` is a `bigint`,
// which would have to be allocated at every call.

import { GETNEXT } from './scans';
import { DELETE, GET, REPLACE } from './tuples';

/** -1, which is no TID and no code, unless the number is a whole one. */
function whole(number: f64): i64 {
  const truncated = <i64>number;
  return <f64>truncated === number ? truncated : -1;
}

export function DELETE_F64(rid: i32, tid: f64): i32 {
  return DELETE(rid, whole(tid));
}

export function REPLACE_F64(rid: i32, tid: f64, tuple: usize, capacity: u32): i32 {
  return REPLACE(rid, whole(tid), tuple, capacity);
}

export function GET_F64(rid: i32, tid: f64, tuple: usize, capacity: u32): i32 {
  return GET(rid, whole(tid), tuple, capacity);
}

export function GETNEXT_F64(rid: i32, tid: f64, code: f64, tuple: usize, capacity: u32, out: usize): i32 {
  return GETNEXT(rid, whole(tid), whole(code), tuple, capacity, out);
}
