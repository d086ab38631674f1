/** An address in the module's memory, within a block from `ALLOCATE`. */
type Pointer = number;
type Status = number;

/** What the module exports. `c-headers/relam.h` describes each function. */
export interface CoreExports {
  memory: WebAssembly.Memory;
  _initialize(): void;

  ALLOCATE(size: number): Pointer;
  RELEASE(block: Pointer): void;
  REPORT(): Pointer;

  INIT(directory: number, path: Pointer, pathLength: number): Status;
  BEGIN(directory: number, path: Pointer, pathLength: number, cacheBytes: number, flags: number): Status;
  END(): Status;
  TXBEGIN(): Status;
  TXCOMMIT(): Status;
  TXROLLBACK(): Status;
  CHECK(text: Pointer, capacity: number, out: Pointer): Status;
  BACKUP(directory: number, path: Pointer, pathLength: number): Status;
  COMPACT(): Status;
  RTRV_STATS(out: Pointer, count: number): Status;

  CREATE(
    name: Pointer,
    nameLength: number,
    tupleLength: number,
    domains: Pointer,
    domainsSize: number,
    domainCount: number,
    maxTuples: bigint,
    structure: number,
    out: Pointer,
  ): Status;
  DESTROY(rid: number): Status;
  RESTRUCTURE(rid: number, structure: number): Status;
  FINDRID(name: Pointer, nameLength: number, out: Pointer): Status;
  RTRV_REL_INFO(rid: number, tuple: Pointer, capacity: number, out: Pointer): Status;
  RTRV_DOM_INFO(rid: number, tuples: Pointer, capacity: number, out: Pointer): Status;
  RTRV_REL(tuples: Pointer, capacity: number, out: Pointer): Status;

  INSERT(rid: number, tuple: Pointer, capacity: number, out: Pointer): Status;
  DELETE(rid: number, tid: bigint): Status;
  REPLACE(rid: number, tid: bigint, tuple: Pointer, capacity: number): Status;
  GET(rid: number, tid: bigint, tuple: Pointer, capacity: number): Status;
  FINDTID(rid: number, tuple: Pointer, capacity: number, out: Pointer): Status;
  SETSCAN(
    rid: number,
    compare: number,
    did1: number,
    did2: number,
    value: Pointer,
    capacity: number,
    out: Pointer,
  ): Status;
  GETNEXT(rid: number, tid: bigint, code: bigint, tuple: Pointer, capacity: number, out: Pointer): Status;
  COPYIN(rid: number, tuples: Pointer, capacity: number, count: number): Status;
  COPYOUT(
    rid: number,
    tid: bigint,
    lastTid: bigint,
    code: bigint,
    tuples: Pointer,
    capacity: number,
    out: Pointer,
  ): Status;

  DELETE_F64(rid: number, tid: number): Status;
  REPLACE_F64(rid: number, tid: number, tuple: Pointer, capacity: number): Status;
  GET_F64(rid: number, tid: number, tuple: Pointer, capacity: number): Status;
  GETNEXT_F64(rid: number, tid: number, code: number, tuple: Pointer, capacity: number, out: Pointer): Status;
}
