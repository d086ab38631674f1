/*
 * Claims go in the lock directory. A full disk has no block for a directory, but may still have room for empty files:
 * then claims go beside the database, and their winner bars the lock's name with a file.
 */

#ifndef RELAM_LOCK_PLACE_H
#define RELAM_LOCK_PLACE_H

#include <dirent.h>
#include <limits.h>
#include <stdbool.h>
#include <sys/stat.h>

#define LOCK_SUFFIX "-lock"

struct place {
  char lock[PATH_MAX];
  bool is_beside;
  /** The directory that holds the claims, or -1. */
  int directory;
};

struct listing {
  struct dirent **entries;
  int count;
};

/* Those that give an int give an errno. */

/** Sets `is_beside` to where the claims are now. Gives EEXIST if something that is no lock has the lock's name. */
int relam_find_place(struct place *place);
int relam_open_place(struct place *place);
void relam_close_place(struct place *place);
/** Whether the open directory is still the one that has its name. */
bool relam_is_in_place(const struct place *place);

int relam_list(const struct place *place, struct listing *listing);
void relam_free_listing(struct listing *listing);
/** Gives the name of the claim that the file is, or NULL if it is none. */
const char *relam_claim_in(const struct place *place, const char *file);
void relam_file_of(const struct place *place, const char *claim_name, char file[PATH_MAX]);

/** The last part of the lock's name. */
const char *relam_bar_name(const struct place *place);
bool relam_may_be_bar(const struct stat *status);

/** Whoever may write beside the database must be able to succeed a dead holder. Each returns whether it worked. */
bool relam_share_directory(const struct place *place);
bool relam_hand_over(const struct place *place, int file);

#endif
