/* The tables of docs/locking.md, "Judging a claim". Nothing here writes. */

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/vfs.h>
#endif

#include "lock-claim.h"

static bool same(const char *left, const char *right) {
  return strcmp(left, right) == 0;
}

static bool is_local(int directory) {
#ifdef __linux__
  /* ext2/3/4, XFS, Btrfs, F2FS, ZFS, tmpfs and overlayfs, which one kernel mounts at a time. */
  static const uint32_t TYPES[] = {0xef53, 0x58465342, 0x9123683e, 0xf2f52010, 0x2fc12fc1, 0x01021994, 0x794c7630};
  struct statfs status;
  if (fstatfs(directory, &status) != 0) return false;
  for (size_t index = 0; index < sizeof TYPES / sizeof *TYPES; index++) {
    if (TYPES[index] == (uint32_t)status.f_type) return true;
  }
#endif
  return false;
}

static bool is_copy(int directory, const struct claim *claim) {
  struct stat status;
  if (fstat(directory, &status) != 0) return false;
  return strtoull(claim->inode, NULL, 10) != status.st_ino ||
         (strtoull(claim->device, NULL, 10) != (uint64_t)status.st_dev && is_local(directory));
}

static enum verdict judge_process_id(const struct claim *claim) {
  return kill(atoi(claim->pid), 0) != 0 && errno == ESRCH ? DEAD : UNKNOWN;
}

/** For a claim of this boot and these namespaces. */
static enum verdict judge_task(const struct claim *claim) {
  bool is_whole_process = same(claim->thread, "0");
  char process[32], path[64];
  snprintf(process, sizeof process, "/proc/%s", claim->pid);
  if (is_whole_process) snprintf(path, sizeof path, "%s/stat", process);
  else snprintf(path, sizeof path, "%s/task/%s/stat", process, claim->thread);
  struct task task;
  int failure = relam_read_task(path, &task);
  /* The mount option hidepid makes another user's process look absent, but not to a signal. */
  if (failure == ENOENT || failure == ESRCH) return access(process, F_OK) == 0 ? DEAD : judge_process_id(claim);
  if (failure != 0) return UNKNOWN;
  /* A process shows as a zombie once its first thread has ended, though others may still be writing. */
  bool has_ended = task.is_exiting && !(is_whole_process && task.thread_count > 1);
  return has_ended || !same(task.started, claim->started) ? DEAD : ALIVE;
}

static enum verdict judge_on_linux(int directory, const struct claim *claim, const struct claim *self) {
  if (!same(claim->witness, "linux")) return is_local(directory) ? DEAD : UNKNOWN;
  if (same(claim->boot, "0") || same(self->boot, "0")) return UNKNOWN;
  if (!same(claim->boot, self->boot)) return same(claim->host, self->host) || is_local(directory) ? DEAD : UNKNOWN;
  if (is_copy(directory, claim)) return DEAD;
  bool is_visible = !same(claim->namespaces, "0") && same(claim->namespaces, self->namespaces);
  enum verdict verdict = is_visible ? judge_task(claim) : UNKNOWN;
  return verdict == UNKNOWN ? relam_judge_beacon(directory, claim) : verdict;
}

enum verdict relam_judge_claim(int directory, const struct claim *claim, const struct claim *self) {
  if (same(self->witness, "linux")) return judge_on_linux(directory, claim, self);
  if (same(claim->witness, "linux") || !same(claim->host, self->host)) return UNKNOWN;
  return is_copy(directory, claim) ? DEAD : judge_process_id(claim);
}
