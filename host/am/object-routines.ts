import { Routine } from '../../assembly/abi.js';
import { isBytes } from '../kinds.js';
import { type Bridge, int64, isSlots, MAX_BATCH_BYTES } from './bridge.js';
import type { ObjectRoutines, Status } from './types.js';

export function objectRoutines(bridge: Bridge): ObjectRoutines {
  const { core } = bridge;

  function refuseBytes(routine: Routine, rest = ''): Status {
    return bridge.refuseArgument(routine, `the bytes must be a Uint8Array of at most ${MAX_BATCH_BYTES}${rest}`);
  }

  return {
    LOCREATE(out) {
      if (!isSlots(out, 1)) return bridge.refuseArgument(Routine.LOCREATE, 'out must be a Float64Array');
      const status = core.LOCREATE(bridge.out);
      if (status === 0) out[0] = bridge.slot(0);
      return status;
    },

    LODESTROY: (oid) => core.LODESTROY(int64(oid)),

    LOREAD(oid, offset, bytes, out) {
      if (!isBytes(bytes) || bytes.length > MAX_BATCH_BYTES || !isSlots(out, 2))
        return refuseBytes(Routine.LOREAD, ', and out a Float64Array of 2 or more');
      if (!bridge.reserve(bytes.length)) return bridge.refuseMemory(Routine.LOREAD);
      const status = core.LOREAD(int64(oid), int64(offset), bridge.data, bytes.length, bridge.out);
      if (status !== 0) return status;
      if (bytes.length > 0) bytes.set(bridge.view(bridge.reportedSize));
      out[0] = bridge.slot(0);
      out[1] = bridge.slot(1);
      return 0;
    },

    LOWRITE(oid, offset, bytes) {
      if (!isBytes(bytes) || bytes.length > MAX_BATCH_BYTES) return refuseBytes(Routine.LOWRITE);
      return bridge.withParts(Routine.LOWRITE, [bytes], (at) =>
        core.LOWRITE(int64(oid), int64(offset), at, bytes.length),
      );
    },

    LOTRUNCATE: (oid, size) => core.LOTRUNCATE(int64(oid), int64(size)),
  };
}
