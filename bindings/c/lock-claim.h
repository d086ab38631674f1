/* Claims and beacons: their names, and whether their authors live. A `directory` is open, and holds them. */

#ifndef RELAM_LOCK_CLAIM_H
#define RELAM_LOCK_CLAIM_H

#include <stdbool.h>
#include <stdint.h>

#define CLAIM_PREFIX "relam_"
#define ENTRY_NAME_BYTES 320

enum verdict { UNKNOWN, ALIVE, DEAD };

/** The fields of a claim's name. Each is "0" if it does not apply or cannot be read. */
struct claim {
  char witness[7];
  char pid[11];
  char thread[11];
  char started[21];
  char namespaces[42];
  char boot[33];
  char device[21];
  char inode[21];
  char nonce[17];
  char host[65];
};

/** What the stat file of a Linux process or thread tells. */
struct task {
  bool is_exiting;
  long thread_count;
  char started[21];
};

/** A directory as this process sees it. Another system, or another mount, may show other numbers. */
struct view {
  char device[21];
  char inode[21];
  /** One kernel at a time mounts a local disk. */
  bool is_local;
};

/** Gives an errno. */
int relam_view(int directory, struct view *view);
bool relam_is_linux_block_device(uint64_t device);

/** Fills in all but the device, the inode and the nonce. */
void relam_identify(struct claim *self);
/** Fills in the rest. */
void relam_situate(struct claim *self, const struct view *view, uint32_t random);
bool relam_is_on_linux(const struct claim *claim);
/** Whether its author is known to have had the directory on a local disk. */
bool relam_was_local(const struct claim *claim);
bool relam_is_claim_name(const char *name);
void relam_claim_name(const struct claim *claim, char name[ENTRY_NAME_BYTES]);
bool relam_parse_claim(const char *name, struct claim *claim);
/** Gives an errno. */
int relam_read_task(const char *path, struct task *task);

enum verdict relam_judge_claim(int directory, const struct claim *claim, const struct claim *self);

void relam_beacon_name(const struct claim *claim, char name[ENTRY_NAME_BYTES]);
bool relam_is_beacon_name(const char *name);
/** Gives the listening socket, or -1 if the claim needs none or cannot have one. */
int relam_light_beacon(int directory, const struct claim *claim);
enum verdict relam_judge_beacon(int directory, const struct claim *claim);

#endif
