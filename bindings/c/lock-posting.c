#include "lock-posting.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "descriptor.h"

#define CREATE (O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC)

struct files {
  char claim[PATH_MAX];
  char beacon[ENTRY_NAME_BYTES];
};

static void name_files(const struct posting *posting, struct files *files) {
  char name[ENTRY_NAME_BYTES];
  relam_claim_name(&posting->claim, name);
  relam_file_of(&posting->place, name, files->claim);
  relam_beacon_name(&posting->claim, files->beacon);
}

static bool exists(const struct posting *posting, const char *file) {
  struct stat status;
  return fstatat(posting->place.directory, file, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

int relam_post(struct posting *posting, bool made_directory, uint32_t random) {
  struct place *place = &posting->place;
  posting->is_posted = true;
  posting->has_bar = false;
  posting->claim_descriptor = posting->beacon_descriptor = -1;
  struct view view;
  int failure = relam_open_place(place);
  if (failure == 0) failure = relam_view(place->directory, &view);
  if (failure != 0) return failure == ENOENT || failure == ENOTDIR ? TIED : failure;
  if (made_directory) relam_share_directory(place);
  relam_situate(&posting->claim, &view, random);

  /* The beacon comes first, so that a kill at any moment leaves no claim that cannot be judged. */
  posting->beacon_descriptor = relam_light_beacon(place->directory, &posting->claim);
  struct files files;
  name_files(posting, &files);
  posting->claim_descriptor = away_from_streams(openat(place->directory, files.claim, CREATE, 0644));
  if (posting->claim_descriptor < 0) {
    failure = errno;
    /* Another user may have made the directory and not lived to share it. */
    return failure == ENOENT || (failure == EACCES && !made_directory && rmdir(place->lock) == 0) ? TIED : failure;
  }
  if (place->is_beside) relam_hand_over(place, posting->claim_descriptor);
  return 0;
}

bool relam_owns(const struct posting *posting, const char *file) {
  if (!posting->is_posted) return false;
  struct files files;
  name_files(posting, &files);
  return strcmp(file, files.claim) == 0 || strcmp(file, files.beacon) == 0;
}

bool relam_is_intact(const struct posting *posting) {
  struct files files;
  name_files(posting, &files);
  return exists(posting, files.claim) && (posting->beacon_descriptor < 0 || exists(posting, files.beacon)) &&
         relam_is_in_place(&posting->place);
}

int relam_bar(struct posting *posting, bool succeeds_another) {
  const struct place *place = &posting->place;
  int bar = openat(place->directory, relam_bar_name(place), CREATE, 0644);
  if (bar >= 0) {
    relam_hand_over(place, bar);
    close(bar);
  } else if (errno != EEXIST) {
    return errno;
  }
  struct stat status;
  posting->has_bar = bar >= 0 || (succeeds_another && lstat(place->lock, &status) == 0 && relam_may_be_bar(&status));
  return posting->has_bar ? 0 : TIED;
}

/** Returns whether the claim no longer stands. */
static bool withdraw_claim(const struct posting *posting, const char *claim) {
  const struct place *place = &posting->place;
  /* A bar never outlasts its claim. If the claim was removed by hand, the bar may be another's. */
  bool is_unbarred =
    !posting->has_bar || !exists(posting, claim) || unlinkat(place->directory, relam_bar_name(place), 0) == 0;
  return (is_unbarred && unlinkat(place->directory, claim, 0) == 0) ||
         ftruncate(posting->claim_descriptor, RELEASED_BYTES) == 0;
}

void relam_withdraw(struct posting *posting) {
  if (!posting->is_posted) return;
  posting->is_posted = false;
  struct files files;
  name_files(posting, &files);
  if (posting->claim_descriptor >= 0) {
    withdraw_claim(posting, files.claim);
    close(posting->claim_descriptor);
  }
  if (posting->beacon_descriptor >= 0) {
    unlinkat(posting->place.directory, files.beacon, 0);
    close(posting->beacon_descriptor);
  }
  relam_close_place(&posting->place);
  if (!posting->place.is_beside) rmdir(posting->place.lock);
}
