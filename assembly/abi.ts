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
  OPENQUERY = 26,
  FEED = 27,
  FETCH = 28,
  PROFILE = 29,
  CLOSEQUERY = 30,
  ADDDOMAIN = 31,
  DROPDOMAIN = 32,
  RENAME = 33,
  SETATTRIBUTE = 34,
  ADDRULE = 35,
  DROPRULE = 36,
  REGISTER = 37,
  SETKEYS = 38,
  LOCREATE = 39,
  LODESTROY = 40,
  LOREAD = 41,
  LOWRITE = 42,
  LOTRUNCATE = 43,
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
  InvalidQuery = 224,
  StaleQuery = 225,
  Overflow = 226,
  InvalidDid = 227,
  InUse = 228,
  DefinitionMismatch = 229,
  InvalidRule = 230,
  CheckViolation = 231,
  UniqueViolation = 232,
  ReferenceViolation = 233,
  FunctionMissing = 234,
  InvalidObject = 235,
  FileMoved = 236,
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
  Attributes = 4,
  Rules = 5,
  Objects = 6,
  FirstUser = 32,
}

/** A rule is something that the core keeps true of a relation at every update. */
export enum RuleKind {
  Directory = 0,
  /** A condition that no tuple may make false. */
  Check = 1,
  /** Domains that must hold the key of a tuple of another relation, or a null. It is a directory on them too. */
  Reference = 2,
}

export enum RuleFlag {
  Unique = 1,
  Hashed = 2,
  Counted = 4,
  /** The directory has an entry for each word of its key. */
  Words = 8,
  /** The directory's keys come from a function of the host, through `SETKEYS`. */
  Function = 16,
  /** Deleting a tuple deletes those that refer to it. */
  Cascade = 32,
  /** The reference need only hold at the outermost commit. */
  Deferred = 64,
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
  ProgramBytes = 67108864,
  ProgramDepth = 500,
  QueryColumns = 8000,
  Rules = 1000,
  DirectorySums = 2,
  DirectoryKeyBytes = 3990,
  ObjectGibibytes = 1024,
  OlderTupleLength = 1000,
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
  /** `u32`: if a rule or a function is to blame, the length of its name, with which the message ends; else 0. */
  NameLength = 12,
  /** `i64`: with a rule's name, the TID of the tuple that breaks it. */
  Tid = 16,
  /** `i32`: with a rule's name, the RID of its relation. */
  Rid = 24,
  Message = 28,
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

// A query is a program of 32-bit words that names these; docs/reference/programs.md gives its grammar.

/** What a query computes with. Booleans and timestamps are integers; text, bytes and fixed characters are strings. */
export enum ValueType {
  Integer = 0,
  Real = 1,
  String = 2,
}

export enum Operator {
  Scan = 1,
  Input = 2,
  Filter = 3,
  Compute = 4,
  HashJoin = 5,
  IndexJoin = 6,
  Group = 7,
  Sort = 8,
  Limit = 9,
  Concatenate = 10,
  Closure = 11,
  Tally = 12,
  Ties = 13,
  SortedGroup = 14,
  TopIndexJoin = 15,
  Share = 16,
  Shared = 17,
}

/** How a scan reaches its tuples. */
export enum AccessPath {
  Stored = 0,
  Sample = 1,
  Ranges = 2,
  Union = 3,
}

export enum Bound {
  None = 0,
  Inclusive = 1,
  Exclusive = 2,
}

export enum JoinKind {
  Inner = 0,
  Left = 1,
  Semi = 2,
  Anti = 3,
}

export enum Aggregate {
  CountRows = 0,
  Count = 1,
  Sum = 2,
  Average = 3,
  Minimum = 4,
  Maximum = 5,
}

/** The comparisons have the numbers of `Compare`. */
export enum Operation {
  Equal = 1,
  Less = 2,
  Greater = 3,
  LessOrEqual = 4,
  GreaterOrEqual = 5,
  NotEqual = 6,
  And = 7,
  Or = 8,
  Add = 9,
  Subtract = 10,
  Multiply = 11,
  Divide = 12,
  Remainder = 13,
  StartsWith = 14,
  EndsWith = 15,
  Contains = 16,
  HasWord = 17,
  Concatenate = 18,
  Coalesce = 19,

  Not = 32,
  IsNull = 33,
  ToReal = 34,
  Lower = 35,
  Upper = 36,
  Length = 37,
  In = 38,

  Column = 64,
  Constant = 65,
  Parameter = 66,
  RowNumber = 67,
}
