/** An address in the module's memory, within a block from `ALLOCATE`. */
type Pointer = number;
/** Bytes that a routine reads. The next parameter is their size. */
type Input = Pointer;
/** Room that a routine fills, reporting how much as `ReportField.Size`. The next parameter is its size. */
type Output = Pointer;
/** An array of `int64` for numeric results. */
type Slots = Pointer;
type Status = number;
/** An unsigned 32-bit integer. A plain `number` is a signed one. */
type Size = number;
type Double = number;

/** What the module exports. `npm run header` makes `c-headers/relam.h` of it, with these comments. */
export interface CoreExports {
  memory: { readonly buffer: ArrayBuffer };
  /** Call this once, before anything else. */
  _initialize(): void;

  /** Gives a block for arguments and results, aligned to 64 bytes, or 0 if there is no room. */
  ALLOCATE(size: Size): Pointer;
  /** Does nothing unless `block` came from `ALLOCATE`. */
  RELEASE(block: Pointer): void;
  /** The address, which never changes, of the record that `ReportField` lays out. */
  REPORT(): Pointer;

  /** Creates an empty database. A path is UTF-8, relative to `directory`, a WASI descriptor that the host opened. */
  INIT(directory: number, path: Input, pathLength: Size): Status;
  /** Opens a database, whose lock the host holds. `cacheBytes` of 0 asks for the default. `flags` are `OpenFlag`s. */
  BEGIN(directory: number, path: Input, pathLength: Size, cacheBytes: Size, flags: number): Status;
  /** Rolls back any open transaction and closes the database, whatever the status. */
  END(): Status;
  /** For a process that is exiting: folds the log in and removes it, now and after each later commit. Best effort. */
  SETTLE(): void;
  /** Begins a transaction, inside any that is open. */
  TXBEGIN(): Status;
  /** Commits the innermost transaction. If this fails, it is still open. */
  TXCOMMIT(): Status;
  /** Undoes and ends the innermost transaction. */
  TXROLLBACK(): Status;
  /** Writes a line of text for each problem. `out[0]`: their count. Every `out` is an array of `int64`. */
  CHECK(text: Output, capacity: Size, out: Slots): Status;
  /** Copies the committed state to a new file. */
  BACKUP(directory: number, path: Input, pathLength: Size): Status;
  /** Rewrites the database with no free space. Every TID changes. */
  COMPACT(): Status;
  /** Fills the first `count` of the `StatsSlot`s. */
  RTRV_STATS(out: Slots, count: Size): Status;

  /** `domains` is a batch of tuples of `relam_domains`, whose RIDs and DIDs are ignored. `out[0]`: the RID. */
  CREATE(
    name: Input,
    nameLength: Size,
    tupleLength: number,
    domains: Input,
    domainsSize: Size,
    domainCount: number,
    maxTuples: bigint,
    structure: number,
    out: Slots,
  ): Status;
  /** Removes a relation with all its tuples. */
  DESTROY(rid: number): Status;
  /** Changes the storage structure. TIDs stay as they are. */
  RESTRUCTURE(rid: number, structure: number): Status;
  /** `out[0]`: the RID of the relation that has the name. */
  FINDRID(name: Input, nameLength: Size, out: Slots): Status;
  /**
   * Adds a domain at the end of the tuple, without rewriting any. `domain` is a tuple of `relam_domains`, of which the
   * name, type, length and nullability count. `value` is what the tuples that exist get, as `SETSCAN` takes a value.
   */
  ADDDOMAIN(rid: number, domain: Input, domainSize: Size, value: Input, valueSize: Size): Status;
  /** Takes a domain out of every tuple. What lay after it moves up, and later DIDs fall by one. */
  DROPDOMAIN(rid: number, did: number): Status;
  /** Renames a domain or, if `did` is 0, the relation. */
  RENAME(rid: number, did: number, name: Input, nameLength: Size): Status;
  /** Keeps a named value in `relam_attributes`, for a domain or, if `did` is 0, the relation. An empty value removes it. */
  SETATTRIBUTE(rid: number, did: number, name: Input, nameLength: Size, value: Input, valueSize: Size): Status;
  /**
   * Adds a directory or a constraint. `kind` is a `RuleKind`, `flags` are `RuleFlag`s, and `target` is the RID that a
   * reference refers to, else 0. The simplest program is a count of DIDs and those DIDs, as `uint32`s.
   */
  ADDRULE(
    rid: number,
    name: Input,
    nameLength: Size,
    kind: number,
    flags: Size,
    target: number,
    program: Input,
    size: Size,
  ): Status;
  /** Removes a directory or a constraint. */
  DROPRULE(rid: number, name: Input, nameLength: Size): Status;
  /** Says that until `END` the host will give the keys of the function with this name. */
  REGISTER(name: Input, nameLength: Size): Status;
  /** Adds lists of keys for the next write to a relation that has a function's directory. A size of 0 drops those given. */
  SETKEYS(lists: Input, size: Size): Status;
  /**
   * Gives the relation's tuple of `relam_relations`. `out[0]`: its count of tuples; `out[1]`: its count of changes;
   * `out[2]`: if its key is one integer, the greatest that a tuple has had, else 0.
   */
  RTRV_REL_INFO(rid: number, tuple: Output, capacity: Size, out: Slots): Status;
  /** Gives a batch of the relation's tuples of `relam_domains`. `out[0]`: their count. */
  RTRV_DOM_INFO(rid: number, tuples: Output, capacity: Size, out: Slots): Status;
  /** Gives a batch of the user relations' tuples of `relam_relations`. `out[0]`: their count. */
  RTRV_REL(tuples: Output, capacity: Size, out: Slots): Status;

  /** `out[0]`: the TID. `capacity` is always the size of the buffer, which may be more than the tuple's. */
  INSERT(rid: number, tuple: Input, capacity: Size, out: Slots): Status;
  /** Removes a tuple. */
  DELETE(rid: number, tid: bigint): Status;
  /** Changes any domains of a tuple but those of its key. */
  REPLACE(rid: number, tid: bigint, tuple: Input, capacity: Size): Status;
  /** Fills `tuple`. */
  GET(rid: number, tid: bigint, tuple: Output, capacity: Size): Status;
  /** `out[0]`: the TID of the tuple that has the key of `tuple`. */
  FINDTID(rid: number, tuple: Input, capacity: Size, out: Slots): Status;
  /** `out[0]`, `out[1]`: the first and last candidate's TID, or 0; `out[2]`: the traversal code. */
  SETSCAN(rid: number, compare: number, did1: number, did2: number, value: Input, capacity: Size, out: Slots): Status;
  /** Gets the tuple at `tid`. `out[0]`: the next TID, or 0; `out[1]`: the next traversal code. */
  GETNEXT(rid: number, tid: bigint, code: bigint, tuple: Output, capacity: Size, out: Slots): Status;
  /** Inserts a batch of `count` tuples, all or none. */
  COPYIN(rid: number, tuples: Input, capacity: Size, count: number): Status;
  /**
   * Fills a batch with the tuples of a scan from `tid` to `lastTid` (0 for the end), as many as fit.
   * `out[0]`: their count; `out[1]`: the TID to go on from, or 0; `out[2]`: the next traversal code.
   */
  COPYOUT(rid: number, tid: bigint, lastTid: bigint, code: bigint, tuples: Output, capacity: Size, out: Slots): Status;

  /** The routines that end in `_F64` take TIDs and codes as doubles, for hosts in which an `int64` is costly. */
  DELETE_F64(rid: number, tid: Double): Status;
  REPLACE_F64(rid: number, tid: Double, tuple: Input, capacity: Size): Status;
  GET_F64(rid: number, tid: Double, tuple: Output, capacity: Size): Status;
  GETNEXT_F64(rid: number, tid: Double, code: Double, tuple: Output, capacity: Size, out: Slots): Status;

  /** Starts a query. `out[0]`: its handle. */
  OPENQUERY(program: Input, size: Size, out: Slots): Status;
  /** Gives a batch of tuples to one of the query's inputs, which count from 0 in the program's order. */
  FEED(query: number, input: Size, tuples: Input, capacity: Size, count: number): Status;
  /** Fills a batch with results. `out[0]`: their count; `out[1]`: 0 if they are the last. */
  FETCH(query: number, tuples: Output, capacity: Size, out: Slots): Status;
  /** Writes two `int64`s for each operator, each after its inputs: the rows that it has given and the pages that it has used. */
  PROFILE(query: number, counts: Output, capacity: Size): Status;
  /** Frees a query. A handle that is not open is no error: `END` and `COMPACT` close every query. */
  CLOSEQUERY(query: number): Status;

  /** Makes an empty large object. `out[0]`: its OID. */
  LOCREATE(out: Slots): Status;
  /** Removes a large object and frees its pages. */
  LODESTROY(oid: bigint): Status;
  /** Reads up to `capacity` bytes. `out[0]`: how many there were; `out[1]`: the size of the object. */
  LOREAD(oid: bigint, offset: bigint, bytes: Output, capacity: Size, out: Slots): Status;
  /** Writing past the end makes the object longer, and leaves zeros in any gap. */
  LOWRITE(oid: bigint, offset: bigint, bytes: Input, size: Size): Status;
  /** Cuts the object to `size` bytes, or lengthens it with zeros. */
  LOTRUNCATE(oid: bigint, size: bigint): Status;
}
