/** Roughly the nanoseconds that the core takes for one row, with its pages cached. Only their ratios matter. */
export const Cost = {
  Scan: 15,
  /** Going down a tree, or to a bucket. */
  Seek: 350,
  /** Taking a TID, or a key, from an index. */
  Entry: 20,
  /** Getting a row by a TID from the primary key, whose neighbours are often its neighbours on the page. */
  KeyFetch: 60,
  DirectoryFetch: 200,
  WordTest: 500,
  /** For each halving of the rows. */
  Sort: 25,
  TopRows: 30,
  HashBuild: 60,
  HashProbe: 15,
  /** Giving a row of a join, or trying a pair in a loop. */
  Pair: 15,
  HashGroup: 25,
  SortedGroup: 10,
  /** Keeping a row of a shared branch, or reading it again. */
  Replay: 30,
  /** Not for a row: making a hash table, or starting a scan. */
  SetUp: 500,
} as const;

/** The rows that a limit needs may lie further in than their share suggests, and reading on is the costlier mistake. */
export const PESSIMISM = 3;
