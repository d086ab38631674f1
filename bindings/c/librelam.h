/*
 * relam as a native library. docs/reference/c-and-fortran.md explains it.
 *
 * `relam_name` is the routine `NAME` of relam.h, with an instance first and with buffers in the caller's own memory.
 * An instance has at most one database open, and serves one thread at a time.
 */

#ifndef LIBRELAM_H
#define LIBRELAM_H

#include "relam.h"

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef struct relam_instance relam_instance;

/** Gives NULL if there is no memory. */
relam_instance *relam_new(void);

/** Ends the open database, if there is one. NULL is allowed. */
void relam_free(relam_instance *am);

/** Creates an empty database. Refuses to overwrite a file. */
relam_status relam_init(relam_instance *am, const char *path);

/**
 * Locks and opens a database, or a new one in memory for ":memory:". `cache_bytes` of 0 asks for the default, and
 * `flags` are `relam_open_flag`s. If it has another owner, this waits up to `timeout_milliseconds` for it.
 */
relam_status relam_begin(
  relam_instance *am,
  const char *path,
  uint32_t cache_bytes,
  int32_t flags,
  uint32_t timeout_milliseconds);

/** Rolls back any open transaction, closes the database and unlocks it, whatever the status. */
relam_status relam_end(relam_instance *am);

/** Copies the committed state to a new file. */
relam_status relam_backup(relam_instance *am, const char *path);

/** The bytes that the last call wrote to its buffer or, after `BUFFER_TOO_SMALL`, the bytes that it needs. */
uint32_t relam_last_size(const relam_instance *am);

/** The index, from 0, of the tuple or domain that the last failure refused, or -1. */
int32_t relam_last_index(const relam_instance *am);

/** The cause of the last failure. It belongs to the instance, and changes at the next failure. */
const char *relam_last_message(const relam_instance *am);

/** The module's own record of the last call, which `relam_report_field` lays out. */
const void *relam_report(const relam_instance *am);

#include "librelam-routines.h"

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
