import { ErrorCode, Limit, Routine } from '../../assembly/abi.js';
import { type Bridge, int32, int64, isSlots } from './bridge.js';
import { guarded, isObject, refill } from './guard.js';
import { type DomainTuple, domainCodec, relationCodec } from './master-tuples.js';
import { isName, refuseName, withName } from './names.js';
import type { DomainDefinition, RelationRoutines, Status } from './types.js';

const INT32_MAX = 0x7fffffff;
const encoder = new TextEncoder();

/** A number too great for the core to be given is as much too great as the greatest that it can be. */
function size(value: unknown): number {
  return typeof value === 'number' && value > INT32_MAX ? INT32_MAX : int32(value);
}

export function domainTuple({ name, type, key, offset, length, nullable = false }: DomainDefinition): DomainTuple {
  return {
    did: 0,
    name,
    type: int32(type),
    key: int32(key),
    offset: size(offset),
    length: size(length),
    nullable,
  };
}

export function relationRoutines(bridge: Bridge): RelationRoutines {
  const { core } = bridge;

  function takeRid(status: Status, out: Float64Array): Status {
    if (status === 0) out[0] = bridge.slot(0);
    return status;
  }

  /** Runs a routine that gives a batch, and passes that on to `fill`. */
  function retrieve(
    routine: Routine,
    target: unknown,
    call: () => Status,
    fill: (batch: Uint8Array, count: number) => void,
  ): Status {
    return guarded(bridge, routine, () => {
      const wantsList = routine !== Routine.RTRV_REL_INFO;
      if (wantsList ? !Array.isArray(target) : !isObject(target)) {
        return bridge.refuseArgument(routine, `the result needs ${wantsList ? 'an array' : 'an object'} to fill`);
      }
      const status = bridge.withRoom(routine, call);
      if (status === 0) fill(bridge.view(bridge.reportedSize), bridge.slot(0));
      return status;
    });
  }

  return {
    CREATE: (name, tupleLength, domains, maxTuples, structure, out) =>
      guarded(bridge, Routine.CREATE, () => {
        if (!isSlots(out, 1) || !Array.isArray(domains)) {
          return bridge.refuseArgument(Routine.CREATE, 'domains must be an array, and out a Float64Array');
        }
        // The core refuses too many by their count, before it looks at them.
        const tuples = domains.length > Limit.Domains ? [] : Array.from(domains, domainTuple);
        if (!isName(name)) return refuseName(bridge, Routine.CREATE);
        for (const [index, tuple] of tuples.entries()) {
          if (!isName(tuple.name)) return refuseName(bridge, Routine.CREATE, index);
          if (typeof tuple.nullable !== 'boolean')
            return bridge.refuseArgument(
              Routine.CREATE,
              'nullable must be true or false',
              ErrorCode.InvalidArgument,
              index,
            );
        }
        const batch = domainCodec.encodeBatch(tuples);
        const nameBytes = encoder.encode(name);
        if (!bridge.reserve(batch.length + nameBytes.length)) return bridge.refuseMemory(Routine.CREATE);
        const data = bridge.view(batch.length + nameBytes.length);
        data.set(batch);
        data.set(nameBytes, batch.length);
        const status = core.CREATE(
          bridge.data + batch.length,
          nameBytes.length,
          size(tupleLength),
          bridge.data,
          batch.length,
          size(domains.length),
          int64(maxTuples),
          int32(structure),
          bridge.out,
        );
        return takeRid(status, out);
      }),

    DESTROY: (rid) => core.DESTROY(int32(rid)),

    RESTRUCTURE: (rid, structure) => core.RESTRUCTURE(int32(rid), int32(structure)),

    FINDRID(name, out) {
      if (!isSlots(out, 1)) return bridge.refuseArgument(Routine.FINDRID, 'out must be a Float64Array');
      return takeRid(
        withName(bridge, Routine.FINDRID, name, (at, length) => core.FINDRID(at, length, bridge.out)),
        out,
      );
    },

    RTRV_REL_INFO: (rid, info) =>
      retrieve(
        Routine.RTRV_REL_INFO,
        info,
        () => core.RTRV_REL_INFO(int32(rid), bridge.data, bridge.capacity, bridge.out),
        (tuple, tupleCount) => {
          const relation = relationCodec.decode(tuple);
          Object.assign(info, relation, {
            maxTuples: Number(relation.maxTuples),
            tupleCount,
            changeCount: bridge.slot(1),
            greatestKey: bridge.bigSlot(2),
          });
        },
      ),

    RTRV_DOM_INFO: (rid, list) =>
      retrieve(
        Routine.RTRV_DOM_INFO,
        list,
        () => core.RTRV_DOM_INFO(int32(rid), bridge.data, bridge.capacity, bridge.out),
        (batch, count) => {
          const domains = domainCodec.decodeBatch(batch, count);
          refill(
            list,
            domains.map(({ nullable, ...domain }) => (nullable ? { ...domain, nullable } : domain)),
          );
        },
      ),

    RTRV_REL: (list) =>
      retrieve(
        Routine.RTRV_REL,
        list,
        () => core.RTRV_REL(bridge.data, bridge.capacity, bridge.out),
        (batch, count) =>
          refill(
            list,
            relationCodec.decodeBatch(batch, count).map(({ name, rid }) => ({ name, rid })),
          ),
      ),
  };
}
