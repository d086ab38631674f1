import { Compare, ErrorCode, Routine } from '../../assembly/abi.js';
import { isBytes } from '../kinds.js';
import { type Bridge, float64, int32, int64, isSlots, MAX_BATCH_BYTES } from './bridge.js';
import type { Status, TupleRoutines } from './types.js';

/** A caller's buffer may be far larger than the tuple in it. This much is copied in, and more if the core asks. */
const FIRST_COPY_BYTES = 1024;
const NO_VALUE = new Uint8Array(0);

export function tupleRoutines(bridge: Bridge): TupleRoutines {
  const { core } = bridge;
  let lastLongBuffer: Uint8Array = NO_VALUE;
  let itsStart: Uint8Array = NO_VALUE;

  function refuseBuffers(routine: Routine, slotCount: number): Status {
    const slots = slotCount > 0 ? `, and out a Float64Array of ${slotCount} or more` : '';
    return bridge.refuseArgument(routine, `tuples and values must be Uint8Arrays${slots}`);
  }

  /** Returns how many bytes were copied. */
  function putStart(tuple: Uint8Array): number {
    const { length } = tuple;
    if (length <= FIRST_COPY_BYTES) {
      bridge.put(tuple, length);
      return length;
    }
    if (tuple !== lastLongBuffer || itsStart.length === 0) {
      lastLongBuffer = tuple;
      itsStart = tuple.subarray(0, FIRST_COPY_BYTES);
    }
    bridge.put(itsStart);
    return itsStart.length;
  }

  /** After a failure: whether it was only for want of bytes that the caller has, for which there is now room. */
  function canRetry(status: Status, tuple: Uint8Array): boolean {
    return (
      status % 1000 === ErrorCode.BufferTooSmall &&
      bridge.reportedSize <= tuple.length &&
      bridge.reserve(bridge.reportedSize)
    );
  }

  function putNeeded(tuple: Uint8Array): number {
    const size = bridge.reportedSize;
    bridge.put(tuple.subarray(0, size));
    return size;
  }

  function roomFor(tuple: Uint8Array): number {
    return Math.min(tuple.length, bridge.capacity);
  }

  return {
    INSERT(rid, tuple, out) {
      if (!isBytes(tuple) || !isSlots(out, 1)) return refuseBuffers(Routine.INSERT, 1);
      let status = core.INSERT(int32(rid), bridge.data, putStart(tuple), bridge.out);
      while (status !== 0 && canRetry(status, tuple))
        status = core.INSERT(rid, bridge.data, putNeeded(tuple), bridge.out);
      if (status === 0) out[0] = bridge.slot(0);
      return status;
    },

    DELETE(rid, tid) {
      return core.DELETE_F64(int32(rid), float64(tid));
    },

    REPLACE(rid, tid, tuple) {
      if (!isBytes(tuple)) return refuseBuffers(Routine.REPLACE, 0);
      let status = core.REPLACE_F64(int32(rid), float64(tid), bridge.data, putStart(tuple));
      while (status !== 0 && canRetry(status, tuple))
        status = core.REPLACE_F64(rid, tid, bridge.data, putNeeded(tuple));
      return status;
    },

    GET(rid, tid, tuple) {
      if (!isBytes(tuple)) return refuseBuffers(Routine.GET, 0);
      let status: Status;
      do status = core.GET_F64(int32(rid), float64(tid), bridge.data, roomFor(tuple));
      while (status !== 0 && canRetry(status, tuple));
      if (status === 0) bridge.takeData(tuple);
      return status;
    },

    FINDTID(rid, tuple, out) {
      if (!isBytes(tuple) || !isSlots(out, 1)) return refuseBuffers(Routine.FINDTID, 1);
      let status = core.FINDTID(int32(rid), bridge.data, putStart(tuple), bridge.out);
      while (status !== 0 && canRetry(status, tuple))
        status = core.FINDTID(rid, bridge.data, putNeeded(tuple), bridge.out);
      if (status === 0) out[0] = bridge.slot(0);
      return status;
    },

    SETSCAN(rid, compare, did1, did2, value, out) {
      const given = compare === Compare.All || did2 !== 0 ? NO_VALUE : (value ?? NO_VALUE);
      if (!isBytes(given) || !isSlots(out, 3)) return refuseBuffers(Routine.SETSCAN, 3);
      let status = core.SETSCAN(
        int32(rid),
        int32(compare),
        int32(did1),
        int32(did2),
        bridge.data,
        putStart(given),
        bridge.out,
      );
      while (status !== 0 && canRetry(status, given))
        status = core.SETSCAN(rid, compare, did1, did2, bridge.data, putNeeded(given), bridge.out);
      if (status === 0) bridge.takeSlots(out, 3);
      return status;
    },

    GETNEXT(rid, tid, tc, tuple, out) {
      if (!isBytes(tuple) || !isSlots(out, 2)) return refuseBuffers(Routine.GETNEXT, 2);
      let status: Status;
      do status = core.GETNEXT_F64(int32(rid), float64(tid), float64(tc), bridge.data, roomFor(tuple), bridge.out);
      while (status !== 0 && canRetry(status, tuple));
      if (status !== 0) return status;
      bridge.takeData(tuple);
      bridge.takeSlots(out, 2);
      return 0;
    },

    COPYIN(rid, tuples, count) {
      if (!isBytes(tuples)) return refuseBuffers(Routine.COPYIN, 0);
      if (tuples.length > MAX_BATCH_BYTES)
        return bridge.refuseArgument(Routine.COPYIN, `a batch has at most ${MAX_BATCH_BYTES} bytes`);
      if (!bridge.reserve(tuples.length)) return bridge.refuseMemory(Routine.COPYIN);
      bridge.put(tuples);
      return core.COPYIN(int32(rid), bridge.data, tuples.length, int32(count));
    },

    COPYOUT(rid, tid, lastTid, tc, tuples, out) {
      if (!isBytes(tuples) || !isSlots(out, 3)) return refuseBuffers(Routine.COPYOUT, 3);
      if (!bridge.reserve(Math.min(tuples.length, MAX_BATCH_BYTES))) return bridge.refuseMemory(Routine.COPYOUT);
      const status = core.COPYOUT(
        int32(rid),
        int64(tid),
        int64(lastTid),
        int64(tc),
        bridge.data,
        roomFor(tuples),
        bridge.out,
      );
      if (status !== 0) return status;
      bridge.takeData(tuples);
      bridge.takeSlots(out, 3);
      return 0;
    },
  };
}
