/* What one contender has made: its claim; in a container, its beacon; and on a full disk, the bar. */

#ifndef RELAM_LOCK_POSTING_H
#define RELAM_LOCK_POSTING_H

#include "lock-claim.h"
#include "lock-place.h"

/** A change to the directory got in the way, so another try may succeed. */
#define TIED (-2)
/** The length of a claim that its author has given up but could not remove. */
#define RELEASED_BYTES 1

struct posting {
  struct place place;
  struct claim claim;
  /** Whether the fields below are in use. A descriptor is -1 for what has not been made. */
  bool is_posted;
  bool has_bar;
  int claim_descriptor;
  int beacon_descriptor;
};

/** Gives 0, an errno or `TIED`. Whatever it gives, `relam_withdraw` undoes it. */
int relam_post(struct posting *posting, bool made_directory, uint32_t random);
/** Whether the file is the posting's claim or beacon. */
bool relam_owns(const struct posting *posting, const char *file);
/** Whether everything posted is still there, and in the very directory that the claim names. */
bool relam_is_intact(const struct posting *posting);
/** For the winner beside the database: makes the bar, or takes over a dead holder's. Gives 0, an errno or `TIED`. */
int relam_bar(struct posting *posting, bool succeeds_another);
void relam_withdraw(struct posting *posting);

#endif
