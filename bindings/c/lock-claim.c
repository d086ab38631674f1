/* The name of a claim, and what this process puts in its own. */

#include "lock-claim.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define HOST_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789.-"
#define PF_EXITING 4
/* Starts the nonce of a claim made on a local disk. */
#define LOCAL_MARK "10ca1d15"

/** Gives an errno. */
static int read_text(const char *path, char *text, size_t capacity) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return errno;
  ssize_t length = read(file, text, capacity - 1);
  int failure = length < 0 ? errno : 0;
  close(file);
  text[length < 0 ? 0 : length] = '\0';
  return failure;
}

int relam_read_task(const char *path, struct task *task) {
  char line[1024];
  int failure = read_text(path, line, sizeof line);
  if (failure != 0) return failure;
  /* Field 2, the command, may itself hold spaces and parentheses. Fields 3, 9, 20 and 22 are read. */
  const char *rest = strrchr(line, ')');
  char state;
  unsigned flags;
  if (!rest || sscanf(rest, ") %c %*s %*s %*s %*s %*s %u %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %ld %*s %20[0-9]",
                      &state, &flags, &task->thread_count, task->started) != 4)
    return EINVAL;
  task->is_exiting = state == 'Z' || (flags & PF_EXITING);
  return 0;
}

static void identify_on_linux(struct claim *self) {
  strcpy(self->witness, "linux");
  char boot[64], link[16] = "";
  if (read_text("/proc/sys/kernel/random/boot_id", boot, sizeof boot) != 0) return;
  size_t length = 0;
  for (const char *digit = boot; *digit && length < sizeof self->boot - 1; digit++) {
    if (*digit != '-' && *digit != '\n') self->boot[length++] = *digit;
  }
  /* A /proc that was mounted for another PID namespace numbers processes differently. */
  if (readlink("/proc/self", link, sizeof link - 1) < 0 || strcmp(link, self->pid) != 0) return;
  struct task task;
  struct stat pids, times;
  if (relam_read_task("/proc/self/stat", &task) != 0 || stat("/proc/self/ns/pid", &pids) != 0) return;
  if (stat("/proc/self/ns/time", &times) != 0) times.st_ino = 0;
  strcpy(self->started, task.started);
  snprintf(self->namespaces, sizeof self->namespaces, "%ju-%ju", (uintmax_t)pids.st_ino, (uintmax_t)times.st_ino);
}

void relam_identify(struct claim *self) {
  *self = (struct claim){.witness = "id", .thread = "0", .started = "0", .namespaces = "0", .boot = "0"};
  snprintf(self->pid, sizeof self->pid, "%u", (unsigned)getpid());
  char host[256] = "";
  gethostname(host, sizeof host - 1);
  for (size_t index = 0; host[index] && index < sizeof self->host - 1; index++)
    self->host[index] = strchr(HOST_CHARACTERS, host[index]) ? host[index] : '-';
#ifdef __linux__
  identify_on_linux(self);
#endif
}

void relam_situate(struct claim *self, const struct view *view, uint32_t random) {
  if (relam_is_on_linux(self)) strcpy(self->witness, view->is_local ? "linux" : "remote");
  strcpy(self->device, view->device);
  strcpy(self->inode, view->inode);
  snprintf(self->nonce, sizeof self->nonce, "%s%08" PRIx32, view->is_local ? LOCAL_MARK : "00000000", random);
}

bool relam_is_on_linux(const struct claim *claim) {
  return strcmp(claim->witness, "linux") == 0 || strcmp(claim->witness, "remote") == 0;
}

bool relam_was_local(const struct claim *claim) {
  return strncmp(claim->nonce, LOCAL_MARK, strlen(LOCAL_MARK)) == 0 ||
         (strcmp(claim->witness, "linux") == 0 && relam_is_linux_block_device(strtoull(claim->device, NULL, 10)));
}

bool relam_is_claim_name(const char *name) {
  return strncmp(name, CLAIM_PREFIX, strlen(CLAIM_PREFIX)) == 0;
}

static bool is_witness(const char *word) {
  static const char *const WITNESSES[] = {"linux", "remote", "share", "flock", "id", "open", "pid"};
  for (size_t index = 0; index < sizeof WITNESSES / sizeof *WITNESSES; index++) {
    if (strcmp(word, WITNESSES[index]) == 0) return true;
  }
  return false;
}

void relam_claim_name(const struct claim *claim, char name[ENTRY_NAME_BYTES]) {
  snprintf(name, ENTRY_NAME_BYTES, CLAIM_PREFIX "%s_%s_%s_%s_%s_%s_%s_%s_%s_%s", claim->witness, claim->pid,
           claim->thread, claim->started, claim->namespaces, claim->boot, claim->device, claim->inode, claim->nonce,
           claim->host);
}

bool relam_parse_claim(const char *name, struct claim *claim) {
  int host_start = 0;
  sscanf(name, CLAIM_PREFIX "%6[a-z]_%9[0-9]_%9[0-9]_%20[0-9]_%41[0-9-]_%32[0-9a-f]_%20[0-9]_%20[0-9]_%16[0-9a-f]_%n",
         claim->witness, claim->pid, claim->thread, claim->started, claim->namespaces, claim->boot, claim->device,
         claim->inode, claim->nonce, &host_start);
  const char *host = name + host_start;
  if (host_start == 0 || strlen(host) >= sizeof claim->host || host[strspn(host, HOST_CHARACTERS)]) return false;
  strcpy(claim->host, host);
  return strlen(claim->nonce) == sizeof claim->nonce - 1 && is_witness(claim->witness);
}
