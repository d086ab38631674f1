/* The tables of docs/internals/locking.md, "Judging a claim". Nothing here writes. */

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lock-claim.h"

static bool same(const char *left, const char *right) {
  return strcmp(left, right) == 0;
}

static bool are_both_local(const struct claim *claim, const struct view *view) {
  return view->is_local && relam_was_local(claim);
}

static bool is_seen_alike(const struct claim *claim, const struct view *view) {
  return same(claim->device, view->device) && same(claim->inode, view->inode);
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

static enum verdict
judge_on_linux(int directory, const struct view *view, const struct claim *claim, const struct claim *self) {
  if (are_both_local(claim, view) && !is_seen_alike(claim, view)) return DEAD;
  if (same(claim->boot, "0") || same(self->boot, "0")) return UNKNOWN;
  /* Another boot may be that of a machine which shares the directory, even one of the same name. */
  if (!same(claim->boot, self->boot)) return are_both_local(claim, view) ? DEAD : UNKNOWN;
  if (same(claim->device, view->device) && !same(claim->inode, view->inode)) return DEAD;
  bool is_visible = !same(claim->namespaces, "0") && same(claim->namespaces, self->namespaces);
  enum verdict verdict = is_visible ? judge_task(claim) : UNKNOWN;
  /* Through another mount, a socket refuses connections though its listener lives. */
  return verdict == UNKNOWN && is_seen_alike(claim, view) ? relam_judge_beacon(directory, claim) : verdict;
}

enum verdict relam_judge_claim(int directory, const struct claim *claim, const struct claim *self) {
  struct view view;
  if (relam_view(directory, &view) != 0) return UNKNOWN;
  if (relam_is_on_linux(claim) && relam_is_on_linux(self)) return judge_on_linux(directory, &view, claim, self);
  if (!relam_is_on_linux(claim) && !relam_is_on_linux(self) && same(claim->host, self->host))
    return view.is_local && (relam_was_local(claim) || is_seen_alike(claim, &view)) ? judge_process_id(claim) : UNKNOWN;
  /* Another system's processes cannot be seen. Wine, which shares its kernel's disks, shows their inode numbers too. */
  return are_both_local(claim, &view) && !same(claim->inode, view.inode) ? DEAD : UNKNOWN;
}
