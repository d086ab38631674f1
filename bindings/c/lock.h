/* The one-owner lock of docs/internals/locking.md. */

#ifndef RELAM_LOCK_H
#define RELAM_LOCK_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#include "lock-posting.h"

#define LOCK_REFUSED (-1)
#define LOCK_TEXT_BYTES (2 * PATH_MAX + 1024)

struct lock_request {
  /** Absolute, with its symlinks resolved. */
  const char *path;
  bool is_read_only;
  uint32_t timeout_milliseconds;
};

/** All zeros is a lock that is not held. */
struct lock {
  struct posting posting;
};

/** Gives 0, an errno, or `LOCK_REFUSED` with a description of the holder. */
int relam_lock(struct lock *lock, const struct lock_request *request, char holder[LOCK_TEXT_BYTES]);

/** Does nothing if the lock is not held. */
void relam_unlock(struct lock *lock);

#endif
