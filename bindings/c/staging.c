#include "staging.h"

#include <string.h>

/* No routine gives this result, so a slot that still has it was not filled. */
#define UNFILLED INT64_MIN
#define LEAST_STAGING_BYTES 4096

_Static_assert(RELAM_STATS_SLOT_COUNT <= SLOT_COUNT, "RTRV_STATS has outgrown the slots");

static uint64_t aligned(uint64_t size) {
  return (size + 7) & ~UINT64_C(7);
}

static int64_t *slots_at(const relam_instance *am, relam_address address) {
  return (int64_t *)(am->memory + address);
}

static bool reserve(relam_instance *am, uint64_t needed) {
  if (needed <= am->staging_size) return true;
  uint64_t size = LEAST_STAGING_BYTES;
  while (size < needed) size *= 2;
  relam_address block = size <= UINT32_MAX ? EXPORT(ALLOCATE)(&am->core, (uint32_t)size) : 0;
  if (block == 0) return false;
  EXPORT(RELEASE)(&am->core, am->staging);
  am->staging = block;
  am->staging_size = (uint32_t)size;
  return true;
}

relam_status relam_stage(relam_instance *am, enum relam_routine routine, struct buffer *buffers, size_t count) {
  uint64_t needed = 1;
  for (size_t index = 0; index < count; index++) {
    const struct buffer *buffer = &buffers[index];
    if (buffer->size > 0 && !buffer->input && !buffer->output && !buffer->is_optional)
      return relam_refuse(am, routine, RELAM_ERROR_CODE_INVALID_ARGUMENT, "a buffer that is NULL must have the size 0");
    needed += aligned(buffer->size);
  }
  if (!reserve(am, needed))
    return relam_refuse(am, routine, RELAM_ERROR_CODE_OUT_OF_MEMORY, "there is no memory for a copy of the buffers");
  relam_address address = am->staging;
  for (size_t index = 0; index < count; address += aligned(buffers[index++].size)) {
    buffers[index].address = address;
    if (buffers[index].input) memcpy(am->memory + address, buffers[index].input, buffers[index].size);
    for (int slot = 0; buffers[index].slots && slot < SLOT_COUNT; slot++) slots_at(am, address)[slot] = UNFILLED;
  }
  relam_set_report_field(am, RELAM_REPORT_FIELD_SIZE, 0);
  return 0;
}

relam_status relam_unstage(relam_instance *am, relam_status status, const struct buffer *buffers, size_t count) {
  if (status != 0) relam_keep_message(am);
  /* CHECK has results even when it fails, so the status does not tell what was written. */
  uint32_t written = status % 1000 == RELAM_ERROR_CODE_BUFFER_TOO_SMALL ? 0 : relam_last_size(am);
  for (size_t index = 0; index < count; index++) {
    const struct buffer *buffer = &buffers[index];
    if (buffer->output && written <= buffer->size) memcpy(buffer->output, am->memory + buffer->address, written);
    for (int slot = 0; buffer->slots && slot < SLOT_COUNT; slot++) {
      int64_t result = slots_at(am, buffer->address)[slot];
      if (result != UNFILLED) buffer->slots[slot] = result;
    }
  }
  return status;
}
