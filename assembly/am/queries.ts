// The routines that run queries. A handle is not given out again until 2^31 - 1 queries have been opened.

import { ErrorCode, Routine } from '../abi';
import { Query } from '../exec/query';
import { QueryCache } from '../exec/query-cache';
import { fail, reportSize, tooSmall } from '../os/fault';
import { IntMap } from '../os/int-map';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

/** Only the routines that open and close queries change these. The newest is kept apart, as it is most often the only one. */
const older = new IntMap();
let olderCount: u32 = 0;
let newest: Query | null = null;
let lastHandle: i32 = 0;

function find(handle: i32): Query | null {
  if (handle === lastHandle) return newest;
  return changetype<Query | null>(handle > 0 ? older.get(handle) : 0);
}

function queryOf(handle: i32): Query | null {
  const query = Call.enter() ? find(handle) : null;
  if (query && !query.hasFailed) return query;
  fail(ErrorCode.StaleQuery, 'the handle is not that of a query that can go on');
  return null;
}

export function closeQueries(): void {
  CLOSEQUERY(lastHandle);
  for (let position: u32 = 0; position < older.capacity; position++)
    if (older.valueAt(position) !== 0) CLOSEQUERY(older.keyAt(position));
  QueryCache.clear();
}

/** `out[0]` is the query's handle. */
export function OPENQUERY(program: usize, size: u32, out: usize): i32 {
  const query =
    Call.enter() && Call.isProgram(program, size) && CallerMemory.holdsSlots(out, 1) && (!newest || older.reserve(1))
      ? QueryCache.open(program, size)
      : null;
  if (query) {
    let handle = lastHandle;
    do handle = (handle % i32.MAX_VALUE) + 1;
    while (older.get(handle) !== 0);
    if (newest) older.set(lastHandle, changetype<u32>(newest));
    olderCount += <u32>(newest !== null);
    newest = query;
    lastHandle = handle;
    store<i64>(out, handle);
  }
  return Call.status(Routine.OPENQUERY);
}

/** Gives a batch of tuples to one of the query's inputs, which count from 0 in the program's order. */
export function FEED(handle: i32, input: u32, tuples: usize, capacity: u32, count: i32): i32 {
  const query = queryOf(handle);
  if (count < 0) fail(ErrorCode.InvalidArgument, 'the count is not a whole number from 0 up');
  else if (query && CallerMemory.holds(tuples, capacity)) query.feed(input, tuples, capacity, count);
  return Call.status(Routine.FEED);
}

/** Fills a batch with results. `out[0]` is their count, and `out[1]` is 0 if they are the last. */
export function FETCH(handle: i32, tuples: usize, capacity: u32, out: usize): i32 {
  const query = queryOf(handle);
  if (query && CallerMemory.holds(tuples, capacity) && CallerMemory.holdsSlots(out, 2))
    query.fetch(tuples, capacity, out);
  return Call.status(Routine.FETCH);
}

/** Writes two `int64`s for each operator, each after its inputs: the rows that it has given and the pages that it has used. */
export function PROFILE(handle: i32, counts: usize, capacity: u32): i32 {
  const query = queryOf(handle);
  if (query && CallerMemory.holds(counts, capacity)) {
    const size = query.operatorCount << 4;
    if (size > capacity) tooSmall(size, capacity);
    for (let offset: u32 = 0; size <= capacity && offset < size; offset += 16) {
      const source = query.operatorAt(offset >> 4);
      store<i64>(counts + offset, source.rowCount);
      store<i64>(counts + offset, source.pageCount, 8);
    }
    reportSize(size);
  }
  return Call.status(Routine.PROFILE);
}

/** A handle that is not open is no error: END and COMPACT close every query. */
export function CLOSEQUERY(handle: i32): i32 {
  const query = find(handle);
  if (!query) return 0;
  if (query === newest) {
    newest = null;
  } else {
    older.set(handle, 0);
    if (--olderCount === 0) older.clear();
  }
  QueryCache.close(query);
  return 0;
}
