// Every import of the module. The compiler takes the import module's name from this file's name.

export declare function path_open(
  directory: i32,
  lookupFlags: u32,
  path: usize,
  pathLength: u32,
  openFlags: u32,
  rights: u64,
  inheritedRights: u64,
  fileFlags: u32,
  opened: usize,
): i32;
export declare function path_rename(
  fromDirectory: i32,
  from: usize,
  fromLength: u32,
  toDirectory: i32,
  to: usize,
  toLength: u32,
): i32;
export declare function path_unlink_file(directory: i32, path: usize, pathLength: u32): i32;
export declare function fd_pread(file: i32, vectors: usize, vectorCount: u32, offset: u64, read: usize): i32;
export declare function fd_pwrite(file: i32, vectors: usize, vectorCount: u32, offset: u64, written: usize): i32;
export declare function fd_datasync(file: i32): i32;
export declare function fd_sync(file: i32): i32;
export declare function fd_filestat_get(file: i32, stat: usize): i32;
export declare function fd_filestat_set_size(file: i32, size: u64): i32;
export declare function fd_close(file: i32): i32;
export declare function random_get(target: usize, length: u32): i32;
