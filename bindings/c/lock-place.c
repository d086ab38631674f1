#include "lock-place.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lock-claim.h"

/* A bar and its claim may both go between one look and the next. */
#define LOOKS_AT_A_BAR 8

const char *relam_bar_name(const struct place *place) {
  return strrchr(place->lock, '/') + 1;
}

bool relam_may_be_bar(const struct stat *status) {
  return S_ISREG(status->st_mode) && status->st_size == 0;
}

static const char *folder_of(const struct place *place, char path[PATH_MAX]) {
  strcpy(path, place->lock)[relam_bar_name(place) - place->lock] = '\0';
  return path;
}

static const char *directory_of(const struct place *place, char path[PATH_MAX]) {
  return place->is_beside ? folder_of(place, path) : place->lock;
}

int relam_open_place(struct place *place) {
  char path[PATH_MAX];
  place->directory = open(directory_of(place, path), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  return place->directory < 0 ? errno : 0;
}

void relam_close_place(struct place *place) {
  if (place->directory >= 0) close(place->directory);
  place->directory = -1;
}

bool relam_is_in_place(const struct place *place) {
  char path[PATH_MAX];
  struct stat named, opened;
  return lstat(directory_of(place, path), &named) == 0 && fstat(place->directory, &opened) == 0 &&
         named.st_ino == opened.st_ino;
}

int relam_list(const struct place *place, struct listing *listing) {
  char path[PATH_MAX];
  *listing = (struct listing){0};
  listing->count = scandir(directory_of(place, path), &listing->entries, NULL, NULL);
  return listing->count < 0 && errno != ENOENT && errno != ENOTDIR ? errno : 0;
}

void relam_free_listing(struct listing *listing) {
  for (int index = 0; index < listing->count; index++) free(listing->entries[index]);
  free(listing->entries);
}

const char *relam_claim_in(const struct place *place, const char *file) {
  if (place->is_beside) {
    size_t length = strlen(relam_bar_name(place));
    if (strncmp(file, relam_bar_name(place), length) != 0 || file[length] != '.') return NULL;
    file += length + 1;
  }
  return relam_is_claim_name(file) ? file : NULL;
}

void relam_file_of(const struct place *place, const char *claim_name, char file[PATH_MAX]) {
  if (place->is_beside) snprintf(file, PATH_MAX, "%.*s.%s", NAME_MAX, relam_bar_name(place), claim_name);
  else snprintf(file, PATH_MAX, "%s", claim_name);
}

static bool has_claims(const struct place *place) {
  struct listing listing;
  relam_list(place, &listing);
  bool found = false;
  for (int index = 0; index < listing.count; index++) found |= !!relam_claim_in(place, listing.entries[index]->d_name);
  relam_free_listing(&listing);
  return found;
}

int relam_find_place(struct place *place) {
  for (int looks = 0; looks < LOOKS_AT_A_BAR; looks++) {
    struct stat status;
    place->is_beside = false;
    if (lstat(place->lock, &status) != 0) return errno == ENOENT ? 0 : errno;
    if (S_ISDIR(status.st_mode)) return 0;
    place->is_beside = true;
    if (relam_may_be_bar(&status) && has_claims(place)) return 0;
  }
  return EEXIST;
}

/** Root gives what it makes to the folder's owner or, in a folder of its own such as /tmp, to the database's. */
static uid_t heir_of(const struct place *place) {
  char path[PATH_MAX];
  struct stat status;
  if (geteuid() != 0) return (uid_t)-1;
  if (stat(folder_of(place, path), &status) == 0 && status.st_uid != 0) return status.st_uid;
  strcpy(path, place->lock)[strlen(place->lock) - strlen(LOCK_SUFFIX)] = '\0';
  return stat(path, &status) == 0 ? status.st_uid : 0;
}

bool relam_hand_over(const struct place *place, int file) {
  return fchown(file, heir_of(place), (gid_t)-1) == 0;
}

bool relam_share_directory(const struct place *place) {
  struct stat parent;
  if (fstatat(place->directory, "..", &parent, 0) != 0) return false;
  bool is_owned_alike = fchown(place->directory, heir_of(place), parent.st_gid) == 0;
  mode_t readable_where_searchable = (parent.st_mode & 0111) << 2;
  return fchmod(place->directory, (parent.st_mode & 07777) | readable_where_searchable | 0700) == 0 && is_owned_alike;
}
