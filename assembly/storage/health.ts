import { File } from '../os/file';

/**
 * After a failed sync the system may have dropped the writes and may never say so again, so what is on the disk is
 * unknown until recovery has read it.
 */
export class Health {
  static mustReopen: bool = false;

  static sync(file: File): bool {
    if (file.sync()) return true;
    Health.mustReopen = true;
    return false;
  }
}
