// Whether the directory has changed since the names in it were last found to be right. One look at it then does for the
// database file and the log. It also spares the log: once a file's times have been read, Linux stores new ones at the
// next write, which costs each commit a write of the inode.

import { seen } from '../os/file-status';
import { databasePath } from './database-file';

let inode: u64 = 0;
let modifiedAt: u64 = 0;
let isTrusted: bool = false;
let earliest: u64 = 0;

export class Names {
  /** Making the lock or the log changes the directory, so one that seems older than the file does not keep its time. */
  static open(fileModifiedAt: u64): void {
    earliest = max<u64>(fileModifiedAt, 1);
    isTrusted = false;
  }

  static areUnchanged(): bool {
    const isSeen = databasePath.lookAtDirectory() === 0;
    isTrusted = isTrusted && isSeen && seen.inode === inode && seen.modifiedAt === modifiedAt;
    inode = seen.inode;
    modifiedAt = isSeen ? seen.modifiedAt : 0;
    return isTrusted;
  }

  /**
   * The names were right after the last look, and the file system's clock had reached `now` before it. A change within
   * the same tick as the one before it would not show, so that tick must be over.
   */
  static confirm(now: u64): void {
    isTrusted = modifiedAt >= earliest && modifiedAt < now;
  }
}
