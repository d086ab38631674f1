import { Routine } from '../../assembly/abi.js';
import { isBytes } from '../kinds.js';
import { type Bridge, int32, programBytes } from './bridge.js';
import { guarded, isObject } from './guard.js';
import { domainCodec } from './master-tuples.js';
import { isName, refuseName, withName } from './names.js';
import { domainTuple } from './relation-routines.js';
import type { DefinitionRoutines } from './types.js';

export function definitionRoutines(bridge: Bridge): DefinitionRoutines {
  const { core } = bridge;

  return {
    ADDDOMAIN: (rid, domain, value) =>
      guarded(bridge, Routine.ADDDOMAIN, () => {
        if (!isObject(domain) || !isBytes(value))
          return bridge.refuseArgument(Routine.ADDDOMAIN, 'the domain must be an object, and the value a Uint8Array');
        const model = domainTuple({ ...domain, key: 0, offset: 0 });
        if (!isName(model.name)) return refuseName(bridge, Routine.ADDDOMAIN);
        const tuple = domainCodec.encode(model);
        return bridge.withParts(Routine.ADDDOMAIN, [tuple, value], (tupleAt, valueAt) =>
          core.ADDDOMAIN(int32(rid), tupleAt, tuple.length, valueAt, value.length),
        );
      }),

    DROPDOMAIN: (rid, did) => core.DROPDOMAIN(int32(rid), int32(did)),

    RENAME: (rid, did, name) =>
      withName(bridge, Routine.RENAME, name, (at, length) => core.RENAME(int32(rid), int32(did), at, length)),

    SETATTRIBUTE(rid, did, name, value) {
      if (!isBytes(value)) return bridge.refuseArgument(Routine.SETATTRIBUTE, 'the value must be a Uint8Array');
      return withName(
        bridge,
        Routine.SETATTRIBUTE,
        name,
        (at, length, valueAt) => core.SETATTRIBUTE(int32(rid), int32(did), at, length, valueAt, value.length),
        value,
      );
    },

    ADDRULE(rid, name, kind, flags, target, program) {
      const bytes = programBytes(program);
      if (!bytes) return bridge.refuseArgument(Routine.ADDRULE, 'the program must be a Uint32Array');
      return withName(
        bridge,
        Routine.ADDRULE,
        name,
        (at, length, programAt) =>
          core.ADDRULE(int32(rid), at, length, int32(kind), int32(flags), int32(target), programAt, bytes.length),
        bytes,
      );
    },

    DROPRULE: (rid, name) =>
      withName(bridge, Routine.DROPRULE, name, (at, length) => core.DROPRULE(int32(rid), at, length)),

    REGISTER: (name) => withName(bridge, Routine.REGISTER, name, (at, length) => core.REGISTER(at, length)),

    SETKEYS(lists) {
      if (!isBytes(lists)) return bridge.refuseArgument(Routine.SETKEYS, 'the lists must be a Uint8Array');
      return bridge.withParts(Routine.SETKEYS, [lists], (at) => core.SETKEYS(at, lists.length));
    },
  };
}
