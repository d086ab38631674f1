#ifndef RELAM_INSTANCE_H
#define RELAM_INSTANCE_H

#include "core.h"
#include "librelam.h"
#include "lock.h"

/** The module's export `name`, as wasm2c spells it. */
#define EXPORT(name) Z_relamZ_##name

typedef struct Z_wasi_snapshot_preview1_instance_t {
  wasm_rt_memory_t *memory;
  /** The first file that was opened, which is the database if there is one, or 0. */
  int database;
} wasi_host;

struct relam_instance {
  Z_relam_instance_t core;
  wasi_host wasi;
  /** The start of the module's memory. */
  uint8_t *memory;
  /** The record at `REPORT()`. */
  uint8_t *report;
  /** A block from `ALLOCATE`, which holds the buffers of one call. */
  relam_address staging;
  uint32_t staging_size;
  bool is_open;
  struct lock lock;
  char message[LOCK_TEXT_BYTES + 64];
};

/** Frees an instance that has no database open. */
void relam_discard(relam_instance *am);

void relam_set_report_field(relam_instance *am, enum relam_report_field field, uint32_t value);

/** Keeps the module's message for `relam_last_message`. */
void relam_keep_message(relam_instance *am);

/** Records a failure that the module had no part in, and gives its status. */
__attribute__((format(printf, 4, 5))) relam_status
relam_refuse(relam_instance *am, enum relam_routine routine, enum relam_error_code error, const char *format, ...);

#endif
