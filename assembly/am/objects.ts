// The routines on large objects. They hold no position, so there is nothing to open or close.

import { ErrorCode, Routine } from '../abi';
import { ObjectTuple } from '../catalog/master-tuples';
import { Objects } from '../catalog/objects';
import { fail, reportSize } from '../os/fault';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

const object = changetype<ObjectTuple>(memory.data(offsetof<ObjectTuple>(), 8));

function openToChange(oid: i64): bool {
  return Call.enterToChange() && Objects.open(object, oid) && Transaction.guard();
}

/** Makes an empty object. `out[0]` is its OID. */
export function LOCREATE(out: usize): i32 {
  if (Call.enterToChange() && CallerMemory.holdsSlots(out, 1) && Transaction.guard()) Objects.create(object, 0);
  const status = Call.finish(Routine.LOCREATE);
  if (status === 0) store<i64>(out, object.oid);
  return status;
}

export function LODESTROY(oid: i64): i32 {
  if (openToChange(oid)) Objects.destroy(object);
  return Call.finish(Routine.LODESTROY);
}

/** Reads up to `capacity` bytes. `out[0]` is how many there were, and `out[1]` the size of the object. */
export function LOREAD(oid: i64, offset: i64, bytes: usize, capacity: u32, out: usize): i32 {
  if (
    Call.enter() &&
    Objects.open(object, oid) &&
    CallerMemory.holds(bytes, capacity) &&
    CallerMemory.holdsSlots(out, 2)
  ) {
    const size = <u32>min<i64>(capacity, object.size - min(offset, object.size));
    if (offset < 0) {
      fail(ErrorCode.InvalidArgument, 'the offset is not a whole number from 0 up');
    } else if (Objects.read(object, offset, bytes, size)) {
      reportSize(size);
      store<i64>(out, size);
      store<i64>(out, object.size, 8);
    }
  }
  return Call.status(Routine.LOREAD);
}

/** Writing past the end makes the object longer, and leaves zeros in any gap. */
export function LOWRITE(oid: i64, offset: i64, bytes: usize, size: u32): i32 {
  if (openToChange(oid) && CallerMemory.holds(bytes, size)) Objects.write(object, offset, bytes, size);
  return Call.finish(Routine.LOWRITE);
}

/** Cuts the object to `size` bytes, or lengthens it with zeros. */
export function LOTRUNCATE(oid: i64, size: i64): i32 {
  if (openToChange(oid)) Objects.truncate(object, size);
  return Call.finish(Routine.LOTRUNCATE);
}
