import { Routine } from '../../assembly/abi.js';
import { isBytes } from '../kinds.js';
import { type Bridge, int32, isSlots, MAX_BATCH_BYTES, programBytes } from './bridge.js';
import { guarded, refill } from './guard.js';
import type { QueryRoutines } from './types.js';

export function queryRoutines(bridge: Bridge): QueryRoutines {
  const { core } = bridge;

  return {
    OPENQUERY(program, out) {
      const bytes = programBytes(program);
      if (!bytes || !isSlots(out, 1))
        return bridge.refuseArgument(Routine.OPENQUERY, 'the program must be a Uint32Array, and out a Float64Array');
      const status = bridge.withParts(Routine.OPENQUERY, [bytes], (at) => core.OPENQUERY(at, bytes.length, bridge.out));
      if (status === 0) out[0] = bridge.slot(0);
      return status;
    },

    FEED(query, input, tuples, count) {
      if (!isBytes(tuples)) return bridge.refuseArgument(Routine.FEED, 'the tuples must be a Uint8Array');
      return bridge.withParts(Routine.FEED, [tuples], (at) =>
        core.FEED(int32(query), int32(input), at, tuples.length, int32(count)),
      );
    },

    FETCH(query, tuples, out) {
      if (!isBytes(tuples) || !isSlots(out, 2))
        return bridge.refuseArgument(
          Routine.FETCH,
          'the tuples must be a Uint8Array, and out a Float64Array of 2 or more',
        );
      const capacity = Math.min(tuples.length, MAX_BATCH_BYTES);
      if (!bridge.reserve(capacity)) return bridge.refuseMemory(Routine.FETCH);
      const status = core.FETCH(int32(query), bridge.data, capacity, bridge.out);
      if (status !== 0) return status;
      if (capacity > 0) tuples.set(bridge.view(bridge.reportedSize));
      out[0] = bridge.slot(0);
      out[1] = bridge.slot(1);
      return 0;
    },

    PROFILE: (query, list) =>
      guarded(bridge, Routine.PROFILE, () => {
        if (!Array.isArray(list)) return bridge.refuseArgument(Routine.PROFILE, 'the result needs an array to fill');
        const status = bridge.withRoom(Routine.PROFILE, () => core.PROFILE(int32(query), bridge.data, bridge.capacity));
        if (status !== 0) return status;
        const counts = new BigInt64Array(bridge.view(bridge.reportedSize).slice().buffer);
        refill(
          list,
          Array.from({ length: counts.length / 2 }, (_, index) => ({
            rows: Number(counts[2 * index]),
            pages: Number(counts[2 * index + 1]),
          })),
        );
        return 0;
      }),

    CLOSEQUERY: (query) => core.CLOSEQUERY(int32(query)),
  };
}
