import type { DomainDefinition } from '../codec/domain-definition.js';

export type { DomainDefinition };

/** 0 for success, else the routine's number times 1000, plus the error. */
export type Status = number;

export interface DomainInfo extends DomainDefinition {
  did: number;
}

export interface RelationInfo {
  rid: number;
  name: string;
  tupleLength: number;
  domainCount: number;
  maxTuples: number;
  structure: number;
  tupleCount: number;
  /** Inserts, replaces and deletes since the relation was made. */
  changeCount: number;
  /** If the key is one integer, the greatest that a tuple has had, or 0. */
  greatestKey: bigint;
}

export interface OpenOptions {
  /** The most memory for cached pages. The default is 64 MiB, and less than 64 KiB counts as that. */
  cacheBytes?: number;
  readOnly?: boolean;
  /** 'relaxed' does not sync at a commit: a power cut may lose the last commits, but never corrupts. */
  durability?: 'full' | 'relaxed';
  /** Milliseconds to wait for another owner to close the database. By default 0, or 3,000 for `open` in a browser. */
  timeout?: number;
}

/** The counts of work are since the database was opened. */
export interface Stats {
  pageSize: number;
  pages: number;
  freePages: number;
  logBytes: number;
  cachedPages: number;
  /** Uses of a page, cached or not. A routine on one tuple counts each of its pages once. */
  pagesVisited: number;
  pagesRead: number;
  pagesWritten: number;
  syncs: number;
  transactionDepth: number;
}

export interface Failure {
  /** The database's path, if one was given. */
  file: string | undefined;
  /** The cause, in more detail than `statusText` has. */
  cause: string;
  /** Of the tuple of a batch, or the domain of a definition, that was refused; else -1. */
  index: number;
  /** After "buffer too small", the size that would have done. */
  neededBytes: number;
  /** The rule or function that is to blame, its relation, and the tuple concerned or 0. */
  blamed?: { name: string; rid: number; tid: number };
}

/** Routines on a database as a whole. */
export interface DatabaseRoutines {
  /** Creates an empty database. Refuses to overwrite a file. */
  INIT(path: string): Status;
  /** Opens a database, recovering it if need be. `':memory:'` opens a new one in memory. */
  BEGIN(path: string, options?: OpenOptions): Status;
  /** `BEGIN` on a copy, in memory, of a database file's bytes. */
  beginFromBytes(bytes: Uint8Array, options?: OpenOptions): Status;
  /** Rolls back any open transaction and closes the database, whatever the status. */
  END(): Status;
  TXBEGIN(): Status;
  /** If this fails, the transaction is still open. */
  TXCOMMIT(): Status;
  TXROLLBACK(): Status;
  /** Fills `problems` with what is wrong with the database. The status is "corrupt" if there is anything. */
  CHECK(problems: string[]): Status;
  /** Copies the committed state to a new file. */
  BACKUP(path: string): Status;
  /** `BACKUP` that sets `result.bytes` to the bytes of the file, and makes none. */
  backupToBytes(result: { bytes?: Uint8Array<ArrayBuffer> }): Status;
  /** Rewrites the database with no free space and with indexed relations in key order. Every TID changes. */
  COMPACT(): Status;
  RTRV_STATS(stats: Partial<Stats>): Status;
}

/** Routines on relations. */
export interface RelationRoutines {
  /** `out[0]`: the RID. */
  CREATE(
    name: string,
    tupleLength: number,
    domains: readonly DomainDefinition[],
    maxTuples: number,
    structure: number,
    out: Float64Array,
  ): Status;
  DESTROY(rid: number): Status;
  /** Changes the storage structure. TIDs stay as they are. */
  RESTRUCTURE(rid: number, structure: number): Status;
  /** `out[0]`: the RID. */
  FINDRID(name: string, out: Float64Array): Status;
  RTRV_REL_INFO(rid: number, info: Partial<RelationInfo>): Status;
  RTRV_DOM_INFO(rid: number, list: DomainInfo[]): Status;
  RTRV_REL(list: { name: string; rid: number }[]): Status;
}

/** Routines on tuples. */
export interface TupleRoutines {
  /** `out[0]`: the TID. */
  INSERT(rid: number, tuple: Uint8Array, out: Float64Array): Status;
  DELETE(rid: number, tid: number): Status;
  REPLACE(rid: number, tid: number, tuple: Uint8Array): Status;
  GET(rid: number, tid: number, tuple: Uint8Array): Status;
  /** `out[0]`: the TID of the tuple that has the key of `tuple`. */
  FINDTID(rid: number, tuple: Uint8Array, out: Float64Array): Status;
  /** `out[0]`, `out[1]`: the first and last candidate's TID, or 0; `out[2]`: the traversal code. */
  SETSCAN(
    rid: number,
    compare: number,
    did1: number,
    did2: number,
    value: Uint8Array | null,
    out: Float64Array,
  ): Status;
  /** Gets the tuple at `tid`. `out[0]`: the next TID, or 0; `out[1]`: the next traversal code. */
  GETNEXT(rid: number, tid: number, tc: number, tuple: Uint8Array, out: Float64Array): Status;
  /** Inserts a batch of `count` tuples, all or none. */
  COPYIN(rid: number, tuples: Uint8Array, count: number): Status;
  /**
   * Fills a batch with the tuples of a scan from `tid` to `lastTid` (0 for the end), as many as fit.
   * `out[0]`: their count; `out[1]`: the TID to go on from, or 0; `out[2]`: the next traversal code.
   */
  COPYOUT(rid: number, tid: number, lastTid: number, tc: number, tuples: Uint8Array, out: Float64Array): Status;
}

/** Routines that change a relation's definition, its directories and its constraints. */
export interface DefinitionRoutines {
  /** Adds a domain at the end of the tuple, without rewriting any. The tuples that exist get `value`, laid out as for `SETSCAN`. */
  ADDDOMAIN(rid: number, domain: Omit<DomainDefinition, 'key' | 'offset'>, value: Uint8Array): Status;
  /** Takes a domain out of every tuple. What lay after it moves up, and later DIDs fall by one. */
  DROPDOMAIN(rid: number, did: number): Status;
  /** Renames a domain or, if `did` is 0, the relation. */
  RENAME(rid: number, did: number, name: string): Status;
  /** Keeps a named value in `relam_attributes`, for a domain or, if `did` is 0, the relation. An empty value removes it. */
  SETATTRIBUTE(rid: number, did: number, name: string, value: Uint8Array): Status;
  /**
   * Adds a directory or a constraint. `kind` is a `RuleKind`, `flags` are `RuleFlag`s, and `target` is the RID that a
   * reference refers to, else 0. The simplest program is a count of DIDs and those DIDs.
   */
  ADDRULE(rid: number, name: string, kind: number, flags: number, target: number, program: Uint32Array): Status;
  DROPRULE(rid: number, name: string): Status;
  /** Says that until `END` the caller will give the keys of the function with this name. */
  REGISTER(name: string): Status;
  /** Adds lists of keys for the next write to a relation that has a function's directory. No bytes drop those given. */
  SETKEYS(lists: Uint8Array): Status;
}

/** Routines that run queries inside the core. */
export interface QueryRoutines {
  /** `out[0]`: the query's handle. */
  OPENQUERY(program: Uint32Array, out: Float64Array): Status;
  /** Gives a batch of tuples to one of the query's inputs, before the first `FETCH`. */
  FEED(query: number, input: number, tuples: Uint8Array, count: number): Status;
  /** Fills a batch with results. `out[0]`: their count; `out[1]`: 0 if they are the last. */
  FETCH(query: number, tuples: Uint8Array, out: Float64Array): Status;
  /** Fills `list` with the work of each operator so far, each after its inputs. */
  PROFILE(query: number, list: { rows: number; pages: number }[]): Status;
  CLOSEQUERY(query: number): Status;
}

/** Routines on large objects. */
export interface ObjectRoutines {
  /** `out[0]`: the OID of a new, empty object. */
  LOCREATE(out: Float64Array): Status;
  LODESTROY(oid: number): Status;
  /** Fills `bytes` as far as the object goes. `out[0]`: how many were read; `out[1]`: the size of the object. */
  LOREAD(oid: number, offset: number, bytes: Uint8Array, out: Float64Array): Status;
  /** Writing past the end makes the object longer, and leaves zeros in any gap. */
  LOWRITE(oid: number, offset: number, bytes: Uint8Array): Status;
  /** Cuts the object to `size` bytes, or lengthens it with zeros. */
  LOTRUNCATE(oid: number, size: number): Status;
}

/** One instance of the module. No routine throws, and one that fails has had no effect. */
export interface Am
  extends DatabaseRoutines,
    RelationRoutines,
    TupleRoutines,
    DefinitionRoutines,
    QueryRoutines,
    ObjectRoutines {
  /** Details of the routine that has just failed. */
  lastFailure(): Failure;
  statusText(status: Status): string;
}
