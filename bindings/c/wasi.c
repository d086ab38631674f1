/* The WASI calls that the module makes, on POSIX. Its descriptors are the system's own, and its paths are absolute. */

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "descriptor.h"
#include "instance.h"

#define IMPORT(name) Z_wasi_snapshot_preview1Z_##name

enum { OPEN_CREATE = 1, OPEN_DIRECTORY = 2, OPEN_EXCLUSIVE = 4, LOOKUP_FOLLOW = 1, RIGHT_WRITE = 1 << 6 };
enum { WASI_IO_ERROR = 29, FILESTAT_BYTES = 64, FILESTAT_SIZE_OFFSET = 32, MOST_ENTROPY_BYTES = 256 };

struct vector {
  uint32_t start;
  uint32_t length;
};

static const struct {
  int posix;
  uint32_t wasi;
} ERRNOS[] = {
  {EACCES, 2},  {EBADF, 8},    {EDQUOT, 19},  {EEXIST, 20}, {EFBIG, 22},        {EINTR, 27},  {EINVAL, 28},
  {EISDIR, 31}, {ELOOP, 32},   {EMFILE, 33},  {ENFILE, 41}, {ENAMETOOLONG, 37}, {ENOENT, 44}, {ENOMEM, 48},
  {ENOSPC, 51}, {ENOTDIR, 54}, {ENOTSUP, 58}, {EPERM, 63},  {EROFS, 69},
};

static uint32_t last_errno(void) {
  for (size_t index = 0; index < sizeof ERRNOS / sizeof *ERRNOS; index++) {
    if (ERRNOS[index].posix == errno) return ERRNOS[index].wasi;
  }
  return WASI_IO_ERROR;
}

static uint32_t outcome(int result) {
  return result < 0 ? last_errno() : 0;
}

static void *at(wasi_host *host, uint32_t address, uint32_t size) {
  if ((uint64_t)address + size > host->memory->size) wasm_rt_trap(WASM_RT_TRAP_OOB);
  return host->memory->data + address;
}

/** Stores a system call's result, unless it failed. */
static uint32_t give(wasi_host *host, uint32_t address, ssize_t result) {
  if (result < 0) return last_errno();
  memcpy(at(host, address, sizeof(uint32_t)), &(uint32_t){(uint32_t)result}, sizeof(uint32_t));
  return 0;
}

static bool read_path(wasi_host *host, uint32_t address, uint32_t length, char path[PATH_MAX]) {
  if (length >= PATH_MAX) {
    errno = ENAMETOOLONG;
    return false;
  }
  memcpy(path, at(host, address, length), length);
  path[length] = '\0';
  return true;
}

/** A transfer may be short, so serving the first vector is enough. */
static struct vector first_vector(wasi_host *host, uint32_t vectors, uint32_t count) {
  struct vector vector = {0};
  if (count > 0) memcpy(&vector, at(host, vectors, sizeof vector), sizeof vector);
  return vector;
}

/** A log or temporary file holds a database's data, so no one may read it who may not read the database. */
static mode_t permissions_for(const char *path) {
  char database[PATH_MAX];
  char *suffix = strrchr(strcpy(database, path), '-');
  if (suffix && suffix - database >= 4 && strncmp(suffix - 4, "-tmp", 4) == 0) suffix -= 4;
  if (suffix) *suffix = '\0';
  struct stat status;
  return stat(database, &status) == 0 ? status.st_mode & 0666 : 0666;
}

uint32_t IMPORT(path_open)(
  wasi_host *host, uint32_t directory, uint32_t lookup_flags, uint32_t name, uint32_t name_length, uint32_t open_flags,
  uint64_t rights, uint64_t inherited_rights, uint32_t file_flags, uint32_t opened) {
  (void)directory, (void)inherited_rights, (void)file_flags;
  char path[PATH_MAX];
  if (!read_path(host, name, name_length, path)) return last_errno();
  /* Without O_NONBLOCK, opening a named pipe would wait for ever. */
  int flags = O_CLOEXEC | O_NONBLOCK | (rights & RIGHT_WRITE ? O_RDWR : O_RDONLY);
  if (!(lookup_flags & LOOKUP_FOLLOW)) flags |= O_NOFOLLOW;
  if (open_flags & OPEN_CREATE) flags |= O_CREAT;
  if (open_flags & OPEN_DIRECTORY) flags |= O_DIRECTORY;
  if (open_flags & OPEN_EXCLUSIVE) flags |= O_EXCL;
  return give(host, opened, away_from_streams(open(path, flags, flags & O_CREAT ? permissions_for(path) : 0)));
}

uint32_t IMPORT(path_rename)(
  wasi_host *host, uint32_t from_directory, uint32_t from, uint32_t from_length, uint32_t to_directory, uint32_t to,
  uint32_t to_length) {
  (void)from_directory, (void)to_directory;
  char source[PATH_MAX], target[PATH_MAX];
  if (!read_path(host, from, from_length, source) || !read_path(host, to, to_length, target)) return last_errno();
  return outcome(rename(source, target));
}

uint32_t IMPORT(path_unlink_file)(wasi_host *host, uint32_t directory, uint32_t name, uint32_t name_length) {
  (void)directory;
  char path[PATH_MAX];
  return read_path(host, name, name_length, path) ? outcome(unlink(path)) : last_errno();
}

uint32_t
IMPORT(fd_pread)(wasi_host *host, uint32_t file, uint32_t vectors, uint32_t count, uint64_t offset, uint32_t done) {
  struct vector vector = first_vector(host, vectors, count);
  return give(host, done, pread((int)file, at(host, vector.start, vector.length), vector.length, (off_t)offset));
}

uint32_t
IMPORT(fd_pwrite)(wasi_host *host, uint32_t file, uint32_t vectors, uint32_t count, uint64_t offset, uint32_t done) {
  struct vector vector = first_vector(host, vectors, count);
  return give(host, done, pwrite((int)file, at(host, vector.start, vector.length), vector.length, (off_t)offset));
}

/** On macOS a plain sync stops at the drive's cache. Not every file system there has the stronger two. */
static int sync_to_drive(int file) {
#ifdef F_FULLFSYNC
  if (fcntl(file, F_FULLFSYNC) == 0) return 0;
#endif
#ifdef F_BARRIERFSYNC
  if (fcntl(file, F_BARRIERFSYNC) == 0) return 0;
#endif
  return fsync(file);
}

uint32_t IMPORT(fd_datasync)(wasi_host *host, uint32_t file) {
  (void)host;
#ifdef F_FULLFSYNC
  return outcome(sync_to_drive((int)file));
#else
  return outcome(fdatasync((int)file));
#endif
}

uint32_t IMPORT(fd_sync)(wasi_host *host, uint32_t file) {
  (void)host;
  return outcome(sync_to_drive((int)file));
}

uint32_t IMPORT(fd_filestat_get)(wasi_host *host, uint32_t file, uint32_t address) {
  struct stat status;
  if (fstat((int)file, &status) != 0) return last_errno();
  uint8_t *record = memset(at(host, address, FILESTAT_BYTES), 0, FILESTAT_BYTES);
  memcpy(record + FILESTAT_SIZE_OFFSET, &(uint64_t){(uint64_t)status.st_size}, sizeof(uint64_t));
  return 0;
}

uint32_t IMPORT(fd_filestat_set_size)(wasi_host *host, uint32_t file, uint64_t size) {
  (void)host;
  return outcome(ftruncate((int)file, (off_t)size));
}

uint32_t IMPORT(fd_close)(wasi_host *host, uint32_t file) {
  (void)host;
  return outcome(close((int)file));
}

uint32_t IMPORT(random_get)(wasi_host *host, uint32_t target, uint32_t length) {
  uint8_t *bytes = at(host, target, length);
  for (uint64_t done = 0; done < length; done += MOST_ENTROPY_BYTES) {
    size_t count = length - done < MOST_ENTROPY_BYTES ? length - done : MOST_ENTROPY_BYTES;
    if (getentropy(bytes + done, count) != 0) return last_errno();
  }
  return 0;
}
