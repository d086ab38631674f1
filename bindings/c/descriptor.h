#ifndef RELAM_DESCRIPTOR_H
#define RELAM_DESCRIPTOR_H

#include <fcntl.h>
#include <unistd.h>

/** If the program has closed a standard stream, a file may take its number, and then gets whatever is printed. */
static inline int away_from_streams(int descriptor) {
  if (descriptor < 0 || descriptor > STDERR_FILENO) return descriptor;
  int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(descriptor);
  return moved;
}

#endif
