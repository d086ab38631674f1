/*
 * A contender posts its claim and only then looks for rivals, so of any two at least one sees the other.
 * It gives up only while it has no claim posted, so the last to withdraw from a tie finds the way clear.
 */

#include "lock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "descriptor.h"

#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
#define TIED (-2)
#define MOST_TIES 100
#define POLL_MICROSECONDS 10000

struct listing {
  struct dirent **entries;
  int count;
};

static bool is_claim_name(const char *name) {
  return strncmp(name, CLAIM_PREFIX, strlen(CLAIM_PREFIX)) == 0;
}

static bool exists(int directory, const char *name) {
  struct stat status;
  return fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

static bool is_own(const struct lock *lock, const char *name) {
  return lock->is_posted && strstr(name, lock->claim.nonce);
}

/** Gives an errno. */
static int list(const struct lock *lock, struct listing *listing) {
  *listing = (struct listing){0};
  listing->count = scandir(lock->directory, &listing->entries, NULL, NULL);
  return listing->count < 0 && errno != ENOENT ? errno : 0;
}

static void free_listing(struct listing *listing) {
  for (int index = 0; index < listing->count; index++) free(listing->entries[index]);
  free(listing->entries);
}

static bool find_rival(const struct lock *lock, int directory, const struct listing *listing, char *holder) {
  for (int index = 0; index < listing->count; index++) {
    const char *name = listing->entries[index]->d_name;
    if (!is_claim_name(name) || is_own(lock, name)) continue;
    struct claim claim;
    bool is_parsed = relam_parse_claim(name, &claim);
    enum verdict verdict = is_parsed ? relam_judge_claim(directory, &claim, &lock->claim) : UNKNOWN;
    if (verdict == DEAD) continue;
    /* A claim that has gone, or is marked by being longer than nothing, was released. */
    struct stat status;
    bool is_read = fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
    if (is_read ? is_parsed && status.st_size > 0 : errno == ENOENT) continue;
    int length = is_parsed ? sprintf(holder, "process %s on %s", claim.pid, claim.host)
                           : sprintf(holder, "an unknown program");
    if (verdict == UNKNOWN)
      sprintf(holder + length, ", which cannot be checked from here; if it has ended, remove %s", lock->directory);
    return true;
  }
  return false;
}

/** Gives 0 if the way is clear, else as `relam_lock`. */
static int look(const struct lock *lock, char *holder) {
  int directory = open(lock->directory, DIRECTORY_FLAGS);
  if (directory < 0) return errno == ENOENT ? 0 : errno == ENOTDIR || errno == ELOOP ? EEXIST : errno;
  struct listing listing;
  int outcome = list(lock, &listing);
  if (find_rival(lock, directory, &listing, holder)) outcome = LOCK_REFUSED;
  free_listing(&listing);
  close(directory);
  return outcome;
}

/** Whoever may write beside the database must be able to succeed a dead holder. Returns whether all of it worked. */
static bool share_like_parent(int directory) {
  struct stat parent;
  if (fstatat(directory, "..", &parent, 0) != 0) return false;
  bool is_owned_alike = fchown(directory, geteuid() == 0 ? parent.st_uid : (uid_t)-1, parent.st_gid) == 0;
  mode_t readable_where_searchable = (parent.st_mode & 0111) << 2;
  return fchmod(directory, (parent.st_mode & 07777) | readable_where_searchable | 0700) == 0 && is_owned_alike;
}

/** Gives 0, an errno or `TIED`. Whatever it gives, `relam_unlock` undoes it. */
static int post(struct lock *lock, uint64_t nonce) {
  struct claim *claim = &lock->claim;
  snprintf(claim->nonce, sizeof claim->nonce, "%016" PRIx64, nonce);
  bool is_new = mkdir(lock->directory, 0777) == 0;
  if (!is_new && errno != EEXIST) return errno;
  lock->is_posted = true;
  lock->claim_descriptor = lock->beacon_descriptor = -1;
  int directory = lock->directory_descriptor = open(lock->directory, DIRECTORY_FLAGS);
  struct stat status;
  if (directory < 0 || fstat(directory, &status) != 0) return errno == ENOENT ? TIED : errno;
  if (is_new) share_like_parent(directory);
  snprintf(claim->device, sizeof claim->device, "%ju", (uintmax_t)status.st_dev);
  snprintf(claim->inode, sizeof claim->inode, "%ju", (uintmax_t)status.st_ino);

  /* The beacon comes first, so that a kill at any moment leaves no claim that cannot be judged. */
  lock->beacon_descriptor = relam_light_beacon(directory, claim);
  char name[ENTRY_NAME_BYTES];
  relam_claim_name(claim, name);
  lock->claim_descriptor = away_from_streams(openat(directory, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644));
  if (lock->claim_descriptor >= 0) return 0;
  int failure = errno;
  /* Another user may have made the directory and not lived to share it. */
  return failure == ENOENT || (failure == EACCES && !is_new && rmdir(lock->directory) == 0) ? TIED : failure;
}

/** Whether everything posted is still there, and in the very directory that has the lock's name. */
static bool is_intact(const struct lock *lock) {
  char claim[ENTRY_NAME_BYTES], beacon[ENTRY_NAME_BYTES];
  relam_claim_name(&lock->claim, claim);
  relam_beacon_name(&lock->claim, beacon);
  struct stat status;
  return exists(lock->directory_descriptor, claim) &&
         (lock->beacon_descriptor < 0 || exists(lock->directory_descriptor, beacon)) &&
         lstat(lock->directory, &status) == 0 && status.st_ino == strtoull(lock->claim.inode, NULL, 10);
}

static void sweep(const struct lock *lock, const struct listing *listing, bool (*matches)(const char *name)) {
  for (int index = 0; index < listing->count; index++) {
    const char *name = listing->entries[index]->d_name;
    if (matches(name) && !is_own(lock, name)) unlinkat(lock->directory_descriptor, name, 0);
  }
}

/** Gives 0, an errno or `TIED`. */
static int win(const struct lock *lock, char *holder) {
  struct listing listing;
  int outcome = list(lock, &listing);
  if (outcome == 0 && (find_rival(lock, lock->directory_descriptor, &listing, holder) || !is_intact(lock)))
    outcome = TIED;
  if (outcome == 0) {
    /* Claims go first, because a claim without its beacon may be impossible to judge. */
    sweep(lock, &listing, is_claim_name);
    sweep(lock, &listing, relam_is_beacon_name);
  }
  free_listing(&listing);
  return outcome;
}

static void pause_for(uint64_t microseconds) {
  nanosleep(&(struct timespec){.tv_nsec = (long)microseconds * 1000}, NULL);
}

static uint64_t now_in_milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static bool means_unwritable(int number) {
  return number == EROFS || number == EACCES || number == EPERM || number == ENOSPC || number == EDQUOT;
}

static int contend(struct lock *lock, bool is_read_only, char *holder) {
  for (int ties = 0; ties < MOST_TIES; ties++) {
    int outcome = look(lock, holder);
    if (outcome != 0) return outcome;
    uint64_t nonce;
    if (getentropy(&nonce, sizeof nonce) != 0) return errno;
    outcome = post(lock, nonce);
    if (outcome == 0) outcome = win(lock, holder);
    if (outcome != 0) relam_unlock(lock);
    if (outcome != TIED) return is_read_only && means_unwritable(outcome) ? 0 : outcome;
    pause_for(nonce % (1000u << (ties < 6 ? ties : 6)));
  }
  sprintf(holder, "something that keeps changing %s", lock->directory);
  return LOCK_REFUSED;
}

int relam_lock(struct lock *lock, const struct lock_request *request, char holder[LOCK_TEXT_BYTES]) {
  lock->is_posted = false;
  if (snprintf(lock->directory, PATH_MAX, "%s-lock", request->path) >= PATH_MAX) return ENAMETOOLONG;
  relam_identify(&lock->claim);
  uint64_t deadline = now_in_milliseconds() + request->timeout_milliseconds;
  for (;;) {
    int outcome = contend(lock, request->is_read_only, holder);
    if (outcome != LOCK_REFUSED || now_in_milliseconds() >= deadline) return outcome;
    pause_for(POLL_MICROSECONDS);
  }
}

/** Returns whether the claim no longer stands. */
static bool withdraw_claim(const struct lock *lock) {
  char name[ENTRY_NAME_BYTES];
  relam_claim_name(&lock->claim, name);
  return unlinkat(lock->directory_descriptor, name, 0) == 0 || ftruncate(lock->claim_descriptor, 1) == 0;
}

void relam_unlock(struct lock *lock) {
  if (!lock->is_posted) return;
  lock->is_posted = false;
  if (lock->directory_descriptor >= 0) {
    char beacon[ENTRY_NAME_BYTES];
    relam_beacon_name(&lock->claim, beacon);
    withdraw_claim(lock);
    unlinkat(lock->directory_descriptor, beacon, 0);
    close(lock->directory_descriptor);
  }
  if (lock->claim_descriptor >= 0) close(lock->claim_descriptor);
  if (lock->beacon_descriptor >= 0) close(lock->beacon_descriptor);
  rmdir(lock->directory);
}
