import { File } from '../os/file';

/**
 * After a failed sync the system may have dropped the writes and may never say so again, so what is on the disk is
 * unknown until recovery has read it.
 */
export class Health {
  static mustReopen: bool = false;
  /** Whatever is about to change a page, a savepoint or a file sets this. The end of the routine clears it. */
  static isChanging: bool = false;
  /** Whether a routine never returned from a change. Nothing in memory may then be written, or even undone. */
  static wasCutShort: bool = false;

  static sync(file: File): bool {
    if (file.sync()) return true;
    Health.mustReopen = true;
    return false;
  }
}
