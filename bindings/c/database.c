/* The routines that name a file. Each finds the file's one true name and holds its lock while the module uses it. */

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "staging.h"

#define MEMORY_PATH ":memory:"
/* Paths reach the module absolute, so wasi.c has no use for a directory. */
#define NO_DIRECTORY 0

typedef uint32_t file_maker(Z_relam_instance_t *core, uint32_t directory, relam_address path, uint32_t path_length);

static enum relam_error_code error_of(int number) {
  if (number == ENOENT || number == ENOTDIR) return RELAM_ERROR_CODE_FILE_NOT_FOUND;
  if (number == EACCES || number == EPERM || number == EROFS) return RELAM_ERROR_CODE_ACCESS_DENIED;
  if (number == ENOSPC || number == EDQUOT) return RELAM_ERROR_CODE_DISK_FULL;
  return number == ENAMETOOLONG ? RELAM_ERROR_CODE_INVALID_ARGUMENT : RELAM_ERROR_CODE_FILE_UNAVAILABLE;
}

static relam_status refuse_file(relam_instance *am, enum relam_routine routine, const char *path, int number) {
  return relam_refuse(am, routine, error_of(number), "%s: %s", path, strerror(number));
}

static relam_status check_path(relam_instance *am, enum relam_routine routine, const char *path) {
  if (path && *path && strlen(path) < PATH_MAX) return 0;
  return relam_refuse(am, routine, RELAM_ERROR_CODE_INVALID_ARGUMENT, "a path has from 1 to %d bytes", PATH_MAX - 1);
}

/** The file need not exist, but its directory must. Gives an errno. */
static int resolve(const char *path, char resolved[PATH_MAX]) {
  if (realpath(path, resolved)) return 0;
  if (errno != ENOENT) return errno;
  char copy[PATH_MAX], directory[PATH_MAX];
  if (!realpath(dirname(strcpy(copy, path)), directory)) return errno;
  const char *separator = strcmp(directory, "/") == 0 ? "" : "/";
  int length = snprintf(resolved, PATH_MAX, "%s%s%s", directory, separator, basename(strcpy(copy, path)));
  return length < PATH_MAX ? 0 : ENAMETOOLONG;
}

static relam_status
take_lock(relam_instance *am, enum relam_routine routine, struct lock *lock, const struct lock_request *request) {
  char holder[LOCK_TEXT_BYTES];
  int outcome = relam_lock(lock, request, holder);
  if (outcome == LOCK_REFUSED) return relam_refuse(am, routine, RELAM_ERROR_CODE_LOCKED, "it is locked by %s", holder);
  return outcome == 0 ? 0 : refuse_file(am, routine, lock->posting.place.lock, outcome);
}

static relam_status make_file(relam_instance *am, enum relam_routine routine, file_maker *make, const char *path) {
  relam_status status = check_path(am, routine, path);
  if (status != 0) return status;
  if (strcmp(path, MEMORY_PATH) == 0)
    return relam_refuse(am, routine, RELAM_ERROR_CODE_INVALID_ARGUMENT, "the path must name a file");
  struct stat existing;
  if (lstat(path, &existing) == 0) return relam_refuse(am, routine, RELAM_ERROR_CODE_FILE_EXISTS, "%s exists", path);
  char resolved[PATH_MAX];
  int failure = resolve(path, resolved);
  if (failure != 0) return refuse_file(am, routine, path, failure);

  struct lock lock;
  struct buffer name = INPUT(resolved, (uint32_t)strlen(resolved));
  status = relam_stage(am, routine, &name, 1);
  if (status == 0) status = take_lock(am, routine, &lock, &(struct lock_request){.path = resolved});
  if (status != 0) return status;
  status = make(&am->core, NO_DIRECTORY, name.address, name.size);
  relam_unlock(&lock);
  return relam_unstage(am, status, &name, 1);
}

relam_status relam_init(relam_instance *am, const char *path) {
  return make_file(am, RELAM_ROUTINE_INIT, EXPORT(INIT), path);
}

relam_status relam_backup(relam_instance *am, const char *path) {
  return make_file(am, RELAM_ROUTINE_BACKUP, EXPORT(BACKUP), path);
}

relam_status
relam_begin(relam_instance *am, const char *path, uint32_t cache_bytes, int32_t flags, uint32_t timeout_milliseconds) {
  const enum relam_routine routine = RELAM_ROUTINE_BEGIN;
  if (am->is_open) return relam_refuse(am, routine, RELAM_ERROR_CODE_ALREADY_OPEN, "this instance has a database open");
  relam_status status = check_path(am, routine, path);
  if (status != 0) return status;
  bool is_file = strcmp(path, MEMORY_PATH) != 0;
  char resolved[PATH_MAX] = MEMORY_PATH;
  if (is_file && !realpath(path, resolved)) return refuse_file(am, routine, path, errno);

  struct lock_request request = {resolved, flags & RELAM_OPEN_FLAG_READ_ONLY, timeout_milliseconds};
  struct buffer name = INPUT(resolved, (uint32_t)strlen(resolved));
  status = relam_stage(am, routine, &name, 1);
  if (status == 0 && is_file) status = take_lock(am, routine, &am->lock, &request);
  if (status != 0) return status;
  status = EXPORT(BEGIN)(&am->core, NO_DIRECTORY, name.address, name.size, cache_bytes, flags);
  am->is_open = status == 0;
  if (!am->is_open) relam_unlock(&am->lock);
  return relam_unstage(am, status, &name, 1);
}

relam_status relam_end(relam_instance *am) {
  relam_status status = EXPORT(END)(&am->core);
  relam_unlock(&am->lock);
  am->is_open = false;
  return relam_unstage(am, status, NULL, 0);
}

void relam_free(relam_instance *am) {
  if (!am) return;
  if (am->is_open) relam_end(am);
  relam_discard(am);
}
