// The routines that run queries. A handle is not given out again until 2^31 - 1 queries have been opened.

import { ErrorCode, Routine } from '../abi';
import { Source } from '../exec/operator/operator';
import { Query } from '../exec/query';
import { fail, reportSize, tooSmall } from '../os/fault';
import { IntMap } from '../os/int-map';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

/** Only the routines that open and close queries change these. */
const queries = new IntMap();
let openCount: u32 = 0;
let lastHandle: i32 = 0;

function queryOf(handle: i32): Query | null {
  const query = Call.enter() && handle > 0 ? changetype<Query | null>(queries.get(handle)) : null;
  if (query && !query.hasFailed) return query;
  fail(ErrorCode.StaleQuery, 'the handle is not that of a query that can go on');
  return null;
}

export function closeQueries(): void {
  for (let position: u32 = 0; position < queries.capacity; position++) {
    const query = changetype<Query | null>(queries.valueAt(position));
    queries.removeAt(position);
    if (query) query.close();
  }
  queries.clear();
  openCount = 0;
}

/** `out[0]` is the query's handle. */
export function OPENQUERY(program: usize, size: u32, out: usize): i32 {
  const query =
    Call.enter() && Call.isProgram(program, size) && CallerMemory.holdsSlots(out, 1) && queries.reserve(1)
      ? Query.open(program, size)
      : null;
  if (query) {
    do lastHandle = (lastHandle % i32.MAX_VALUE) + 1;
    while (queries.get(lastHandle) !== 0);
    queries.set(lastHandle, changetype<u32>(query));
    openCount++;
    store<i64>(out, lastHandle);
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
    const size = query.operators.length << 2;
    if (size > capacity) tooSmall(size, capacity);
    for (let offset: u32 = 0; size <= capacity && offset < size; offset += 16) {
      const source = load<Source>(query.operators.start + (offset >> 2));
      store<i64>(counts + offset, source.rowCount);
      store<i64>(counts + offset, source.pageCount, 8);
    }
    reportSize(size);
  }
  return Call.status(Routine.PROFILE);
}

/** A handle that is not open is no error: END and COMPACT close every query. */
export function CLOSEQUERY(handle: i32): i32 {
  const query = handle > 0 ? changetype<Query | null>(queries.get(handle)) : null;
  if (query) {
    queries.set(handle, 0);
    query.close();
    if (--openCount === 0) queries.clear();
  }
  return 0;
}
