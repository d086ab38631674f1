/** WASI's `filestat`. A host may leave all but `size` as zeros. */
@unmanaged
export class FileStatus {
  device: u64;
  inode: u64;
  type: u64;
  linkCount: u64;
  size: u64;
  accessedAt: u64;
  modifiedAt: u64;
  changedAt: u64;
}

/** What the last `look` at a file or a path found. */
export const seen = changetype<FileStatus>(memory.data(offsetof<FileStatus>(), 8));
