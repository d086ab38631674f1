/*
 * A contender posts its claim and only then looks for rivals, so of any two at least one sees the other.
 * It gives up only while it has no claim posted, so the last to withdraw from a tie finds the way clear.
 */

#include "lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define MOST_TIES 100
#define POLL_MICROSECONDS 10000

/** Gives the name of the claim that the file is, unless it is none or the contender's own. */
static const char *other_claim(const struct posting *own, const char *file) {
  const char *name = relam_claim_in(&own->place, file);
  return name && !relam_owns(own, file) ? name : NULL;
}

static bool find_rival(const struct posting *own, const struct listing *listing, char *holder) {
  const struct place *place = &own->place;
  for (int index = 0; index < listing->count; index++) {
    const char *name = other_claim(own, listing->entries[index]->d_name);
    if (!name) continue;
    struct claim claim;
    bool is_parsed = relam_parse_claim(name, &claim);
    enum verdict verdict = is_parsed ? relam_judge_claim(place->directory, &claim, &own->claim) : UNKNOWN;
    if (verdict == DEAD) continue;
    struct stat status;
    bool is_read = fstatat(place->directory, listing->entries[index]->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0;
    if (is_read ? is_parsed && status.st_size == RELEASED_BYTES : errno == ENOENT) continue;
    holder += is_parsed ? sprintf(holder, "process %s on %s", claim.pid, claim.host)
                        : sprintf(holder, "an unknown program");
    if (verdict == ALIVE) return true;
    holder += sprintf(holder, ", which cannot be checked from here; if it has ended, remove %s", place->lock);
    if (place->is_beside) sprintf(holder, " and %s.%s", place->lock, name);
    return true;
  }
  return false;
}

/** Gives 0 if the way is clear, else as `relam_lock`. */
static int look(struct posting *own, char *holder) {
  int outcome = relam_open_place(&own->place);
  /* Another user may have made the directory and not lived to share it. */
  if (outcome == EACCES && rmdir(own->place.lock) == 0) return 0;
  if (outcome != 0) return outcome == ENOENT || outcome == ENOTDIR ? 0 : outcome;
  struct listing listing;
  outcome = relam_list(&own->place, &listing);
  if (find_rival(own, &listing, holder)) outcome = LOCK_REFUSED;
  relam_free_listing(&listing);
  relam_close_place(&own->place);
  return outcome;
}

/** Removes what the dead left. Claims go first, because a claim without its beacon may be impossible to judge. */
static void sweep(const struct posting *own, const struct listing *listing) {
  for (int index = 0; index < listing->count; index++) {
    const char *file = listing->entries[index]->d_name, *name = other_claim(own, file);
    struct claim claim;
    if (!name || !relam_parse_claim(name, &claim)) continue;
    char beacon[ENTRY_NAME_BYTES];
    relam_beacon_name(&claim, beacon);
    unlinkat(own->place.directory, file, 0);
    unlinkat(own->place.directory, beacon, 0);
  }
  /* Beside the database, a beacon with no claim may be another database's. */
  for (int index = 0; index < listing->count && !own->place.is_beside; index++) {
    const char *file = listing->entries[index]->d_name;
    if (relam_is_beacon_name(file) && !relam_owns(own, file)) unlinkat(own->place.directory, file, 0);
  }
}

static bool has_other_claims(const struct posting *own, const struct listing *listing) {
  for (int index = 0; index < listing->count; index++) {
    if (other_claim(own, listing->entries[index]->d_name)) return true;
  }
  return false;
}

/** Gives 0, an errno or `TIED`. */
static int win(struct posting *own, char *holder) {
  struct listing listing;
  int outcome = relam_list(&own->place, &listing);
  if (outcome == 0 && (find_rival(own, &listing, holder) || !relam_is_intact(own))) outcome = TIED;
  if (outcome == 0 && own->place.is_beside) outcome = relam_bar(own, has_other_claims(own, &listing));
  if (outcome == 0) sweep(own, &listing);
  relam_free_listing(&listing);
  return outcome;
}

static bool lacks_room(int number) {
  return number == ENOSPC || number == EDQUOT;
}

/** Gives `TIED`, or as `relam_lock`. */
static int claim(struct posting *own, uint32_t random, char *holder) {
  int refusal = own->place.is_beside ? EEXIST : mkdir(own->place.lock, 0777) == 0 ? 0 : errno;
  int outcome = refusal == EEXIST ? 0 : refusal;
  if (lacks_room(refusal)) {
    own->place.is_beside = true;
    outcome = look(own, holder);
  }
  if (outcome == 0) outcome = relam_post(own, refusal == 0, random);
  if (outcome == 0) outcome = win(own, holder);
  if (outcome != 0) relam_withdraw(own);
  return outcome == ENAMETOOLONG && lacks_room(refusal) ? refusal : outcome;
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
  return number == EROFS || number == EACCES || number == EPERM || lacks_room(number);
}

static int contend(struct posting *own, bool is_read_only, char *holder) {
  for (int ties = 0; ties < MOST_TIES; ties++) {
    int outcome = relam_find_place(&own->place);
    if (outcome == 0) outcome = look(own, holder);
    if (outcome != 0) return outcome;
    uint32_t random;
    if (getentropy(&random, sizeof random) != 0) return errno;
    outcome = claim(own, random, holder);
    if (outcome != TIED) return is_read_only && means_unwritable(outcome) ? 0 : outcome;
    pause_for(random % (1000u << (ties < 6 ? ties : 6)));
  }
  sprintf(holder, "something that keeps changing %s", own->place.lock);
  return LOCK_REFUSED;
}

int relam_lock(struct lock *lock, const struct lock_request *request, char holder[LOCK_TEXT_BYTES]) {
  struct posting *own = &lock->posting;
  own->is_posted = false;
  if (snprintf(own->place.lock, PATH_MAX, "%s" LOCK_SUFFIX, request->path) >= PATH_MAX) return ENAMETOOLONG;
  relam_identify(&own->claim);
  uint64_t deadline = now_in_milliseconds() + request->timeout_milliseconds;
  for (;;) {
    int outcome = contend(own, request->is_read_only, holder);
    if (outcome != LOCK_REFUSED || now_in_milliseconds() >= deadline) return outcome;
    pause_for(POLL_MICROSECONDS);
  }
}

void relam_unlock(struct lock *lock) {
  relam_withdraw(&lock->posting);
}
