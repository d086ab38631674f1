/* Who may use a file that holds a database's data. A log or temporary file is as its database. A backup is its maker's,
   and no more open than the original. */

#include "permissions.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/** For a file that may have another group than the one with `mode`: it lets no one in whom that one keeps out. */
static mode_t mode_for_any_group(mode_t mode) {
  mode_t shared = mode >> 3 & mode & 0006;
  return 0600 | shared << 3 | shared;
}

/** Whether `path` is the database's with "-wal" or "-tmp-<number>" after it. */
static bool is_beside(const char *path, const struct stat *database) {
  char stem[PATH_MAX];
  char *suffix = strrchr(strcpy(stem, path), '-');
  if (!suffix) return false;
  if (strcmp(suffix, "-wal") != 0 && suffix - stem >= 4) suffix -= 4;
  *suffix = '\0';
  struct stat found;
  return stat(stem, &found) == 0 && found.st_dev == database->st_dev && found.st_ino == database->st_ino;
}

int relam_create_for(int database, const char *path, int flags) {
  struct stat original;
  if (fstat(database, &original) != 0) return -1;
  int file = open(path, flags, mode_for_any_group(original.st_mode));
  if (file < 0 || !is_beside(path, &original)) return file;
  /* Only root can give a file away, and some file systems have no owners, so this does what it can. */
  bool has_group = fchown(file, original.st_uid, original.st_gid) == 0 || fchown(file, (uid_t)-1, original.st_gid) == 0;
  (void)fchmod(file, has_group ? original.st_mode & 0666 : mode_for_any_group(original.st_mode));
  return file;
}
