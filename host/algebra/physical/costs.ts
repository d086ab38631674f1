/** Roughly the nanoseconds that the core takes for one row, with its pages cached. Only their ratios matter. */
export const Cost = {
  Scan: 20,
  /** Going down a tree, or to a bucket. */
  Seek: 400,
  /** Taking a TID from an index. */
  Entry: 25,
  /** Getting a row by a TID from the primary key, whose neighbours are often its neighbours on the page. */
  KeyFetch: 80,
  DirectoryFetch: 250,
  WordTest: 500,
  Sort: 200,
  TopRows: 30,
  HashBuild: 60,
  HashProbe: 20,
  Pair: 10,
} as const;
