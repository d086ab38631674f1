/* One container cannot see another's processes, but it can reach a Unix socket on a volume that they share. */

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "lock-claim.h"

#define BEACON_FORMAT "relam-%s.socket"
#define INITIAL_PID_NAMESPACE "4026531836-"

void relam_beacon_name(const struct claim *claim, char name[ENTRY_NAME_BYTES]) {
  snprintf(name, ENTRY_NAME_BYTES, BEACON_FORMAT, claim->nonce);
}

bool relam_is_beacon_name(const char *name) {
  char nonce[17];
  int end = 0;
  sscanf(name, "relam-%16[0-9a-f].socket%n", nonce, &end);
  return end > 0 && name[end] == '\0' && strlen(nonce) == sizeof nonce - 1;
}

/** An address holds only 107 bytes, so it goes through the directory's descriptor. */
static struct sockaddr_un address_of(int directory, const struct claim *claim) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/" BEACON_FORMAT, directory, claim->nonce);
  return address;
}

static int new_socket(void) {
#ifdef __linux__
  return socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
#else
  return -1;
#endif
}

int relam_light_beacon(int directory, const struct claim *claim) {
  if (strncmp(claim->namespaces, INITIAL_PID_NAMESPACE, strlen(INITIAL_PID_NAMESPACE)) == 0) return -1;
  struct sockaddr_un address = address_of(directory, claim);
  int beacon = new_socket();
  if (beacon < 0) return -1;
  if (bind(beacon, (struct sockaddr *)&address, sizeof address) == 0 && listen(beacon, 1) == 0) {
    chmod(address.sun_path, 0777);
    return beacon;
  }
  /* A socket that does not listen would pass for that of a dead holder. */
  unlink(address.sun_path);
  close(beacon);
  return -1;
}

enum verdict relam_judge_beacon(int directory, const struct claim *claim) {
  struct sockaddr_un address = address_of(directory, claim);
  int probe = new_socket();
  if (probe < 0) return UNKNOWN;
  int failure = connect(probe, (struct sockaddr *)&address, sizeof address) == 0 ? 0 : errno;
  close(probe);
  return failure == 0 || failure == EAGAIN ? ALIVE : failure == ECONNREFUSED ? DEAD : UNKNOWN;
}
