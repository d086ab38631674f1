// The numbers that cross the module's edge. This file is both AssemblyScript and TypeScript: the core and the host
// compile it, and a test holds the C header to it. No number here ever changes its meaning.

/** A status is `routine * 1000 + error`, or 0 for success. */
export enum Routine {
  BEGIN = 0,
  END = 1,
  CREATE = 2,
  DESTROY = 3,
  INSERT = 4,
  DELETE = 5,
  REPLACE = 6,
  GET = 7,
  SETSCAN = 8,
  GETNEXT = 9,
  RTRV_REL_INFO = 10,
  RTRV_DOM_INFO = 11,
  RTRV_REL = 12,
  COPYIN = 13,
  FINDTID = 14,
  INIT = 15,
  TXBEGIN = 16,
  TXCOMMIT = 17,
  TXROLLBACK = 18,
  COPYOUT = 19,
  CHECK = 20,
  BACKUP = 21,
  COMPACT = 22,
  RESTRUCTURE = 23,
  FINDRID = 24,
  RTRV_STATS = 25,
}

/** The last three digits of a status. From 100 to 109 the meaning depends on the routine, as it did in 1977. */
export enum ErrorCode {
  NotOpen = 0,
  InvalidRid = 1,
  InvalidTid = 2,
  DeletedTid = 3,
  ReadFailed = 32,
  FileUnavailable = 60,
  WriteRefused = 92,
  WriteFailed = 132,

  TooManyRelations = 100,
  RelationExists = 101,
  TooManyDomains = 102,
  TupleLengthTooGreat = 104,
  InvalidStructure = 105,
  InvalidDomainType = 106,
  NoKey = 107,
  RepeatedKeyPosition = 108,
  DomainsExceedTuple = 109,

  BlankKey = 100,
  DuplicateKey = 101,
  RelationFull = 102,
  NotFound = 101,
  KeyChanged = 100,
  InvalidDid1 = 100,
  InvalidCompare = 101,
  InvalidDid2 = 102,
  InvalidTraversalCode = 100,

  BufferTooSmall = 200,
  InvalidArgument = 201,
  Locked = 202,
  Corrupt = 203,
  DiskFull = 204,
  NotADatabase = 205,
  UnsupportedFormat = 206,
  ForeignLog = 207,
  FileNotFound = 208,
  FileExists = 209,
  AccessDenied = 210,
  AlreadyOpen = 211,
  ReadOnly = 212,
  MasterRelation = 213,
  NoTransaction = 214,
  InTransaction = 215,
  NestingTooDeep = 216,
  InvalidValue = 217,
  KeyTooLong = 218,
  TupleTooLong = 219,
  InvalidName = 220,
  InvalidLayout = 221,
  OutOfMemory = 222,
  MustReopen = 223,
}

export enum DomainType {
  Chars = 0,
  Real = 1,
  Integer = 2,
  Text = 3,
  Bytes = 4,
  Boolean = 5,
  Timestamp = 6,
}

export enum Structure {
  Default = 0,
  Unordered = 1,
  Indexed = 2,
  Hashed = 3,
}

export enum Compare {
  Equal = 1,
  Less = 2,
  Greater = 3,
  LessOrEqual = 4,
  GreaterOrEqual = 5,
  NotEqual = 6,
  All = 7,
}

/** RIDs of the master relations. Those below `FirstUser` are kept for more of them. */
export enum MasterRid {
  Relations = 1,
  Domains = 2,
  Names = 3,
  FirstUser = 32,
}

export enum OpenFlag {
  ReadOnly = 1,
  RelaxedDurability = 2,
}

export enum Limit {
  NameBytes = 1024,
  PathBytes = 4096,
  Relations = 20000,
  Domains = 2000,
  KeyDomains = 32,
  KeyBytes = 4000,
  TupleLength = 65536,
  TupleBytes = 268435456,
  Nesting = 1000,
  CacheBytes = 2147479552,
}

/** How tuples lie in a caller's buffer. */
export enum TupleLayout {
  /** A varying domain is a `u32` offset from the start of the tuple, then a `u32` length. */
  DescriptorBytes = 8,
  /** In a batch, each tuple of a relation with varying domains is padded to a multiple of this. */
  BatchAlignment = 8,
}

/** Byte offsets in the record at `REPORT()`, which describes the last call. */
export enum ReportField {
  /** `u32`: the bytes that the call wrote to its buffer or, after `BufferTooSmall`, the bytes that it needs. */
  Size = 0,
  /** `i32`: the index of the tuple or domain that a failed call refused, or -1. */
  Index = 4,
  /** `u32`: the length of the UTF-8 message that gives a failure's cause. */
  MessageLength = 8,
  Message = 12,
}

/** The `int64` slots that `RTRV_STATS` fills. */
export enum StatsSlot {
  PageSize = 0,
  Pages = 1,
  FreePages = 2,
  LogBytes = 3,
  CachedPages = 4,
  PagesVisited = 5,
  PagesRead = 6,
  PagesWritten = 7,
  Syncs = 8,
  TransactionDepth = 9,
  Count = 10,
}
