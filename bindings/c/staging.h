/* The module sees only its own memory, so each buffer of a call is copied through a block in it. */

#ifndef RELAM_STAGING_H
#define RELAM_STAGING_H

#include <stddef.h>

#include "instance.h"

/** More than any routine fills. */
#define SLOT_COUNT 16

/** At most one of the pointers is set. */
struct buffer {
  const void *input;
  void *output;
  int64_t *slots;
  uint32_t size;
  bool is_optional;
  /** Of the copy. `relam_stage` sets it. */
  relam_address address;
};

#define INPUT(bytes, count) {.input = (bytes), .size = (count)}
#define OUTPUT(bytes, count) {.output = (bytes), .size = (count)}
#define SLOTS(array) {.slots = (array), .size = SLOT_COUNT * sizeof(int64_t), .is_optional = true}

/** Comes before each call of a routine. Gives 0, or the status of a call that cannot be made. */
relam_status relam_stage(relam_instance *am, enum relam_routine routine, struct buffer *buffers, size_t count);

/** Copies back what the routine wrote, and nothing more. Gives `status`. */
relam_status relam_unstage(relam_instance *am, relam_status status, const struct buffer *buffers, size_t count);

#endif
