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
#include "permissions.h"

#define IMPORT(name) Z_wasi_snapshot_preview1Z_##name

enum { OPEN_CREATE = 1, OPEN_DIRECTORY = 2, OPEN_EXCLUSIVE = 4, LOOKUP_FOLLOW = 1, RIGHT_WRITE = 1 << 6 };
enum { WASI_IO_ERROR = 29, MOST_ENTROPY_BYTES = 256 };

struct filestat {
  uint64_t device, inode, type, link_count, size, accessed_at, modified_at, changed_at;
};

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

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
  {EBUSY, 10},  {ENOSYS, 52},  {ESTALE, 72},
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
  bool is_for_database = flags & O_CREAT && host->database != 0;
  int file =
    away_from_streams(is_for_database ? relam_create_for(host->database, path, flags) : open(path, flags, 0666));
  if (file >= 0 && host->database == 0 && !(flags & O_CREAT)) host->database = file;
  return give(host, opened, file);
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
  struct filestat record = {
    .device = (uint64_t)status.st_dev,
    .inode = status.st_ino,
    .link_count = status.st_nlink,
    .size = (uint64_t)status.st_size,
    .modified_at = (uint64_t)status.st_mtim.tv_sec * 1000000000 + (uint64_t)status.st_mtim.tv_nsec,
  };
  memcpy(at(host, address, sizeof record), &record, sizeof record);
  return 0;
}

uint32_t IMPORT(fd_filestat_set_size)(wasi_host *host, uint32_t file, uint64_t size) {
  (void)host;
  return outcome(ftruncate((int)file, (off_t)size));
}

uint32_t IMPORT(fd_close)(wasi_host *host, uint32_t file) {
  if ((int)file == host->database) host->database = 0;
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
