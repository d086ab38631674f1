/*
 * What the output of wasm2c 1.0.32 asks of its runtime. WABT's own installs signal handlers and keeps global state,
 * which a library inside someone else's program must not do.
 */

#ifndef RELAM_WASM_RT_H
#define RELAM_WASM_RT_H

#include <stdbool.h>
#include <stdint.h>

#if UINTPTR_MAX <= UINT32_MAX || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "librelam needs a 64-bit little-endian machine"
#endif

/* Guard pages stand in for a check at each load and store. */
#define WASM_RT_MEMCHECK_SIGNAL_HANDLER 1

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define wasm_rt_memcpy __builtin_memcpy
#define wasm_rt_is_initialized() true
#define wasm_rt_externref_null_value NULL

/* So that a program can link another wasm2c runtime too. */
#define wasm_rt_trap relam_rt_trap
#define wasm_rt_register_func_type relam_rt_register_func_type
#define wasm_rt_allocate_memory relam_rt_allocate_memory
#define wasm_rt_grow_memory relam_rt_grow_memory
#define wasm_rt_free_memory relam_rt_free_memory
#define wasm_rt_allocate_funcref_table relam_rt_allocate_funcref_table
#define wasm_rt_free_funcref_table relam_rt_free_funcref_table

typedef enum {
  WASM_RT_TRAP_OOB,
  WASM_RT_TRAP_INT_OVERFLOW,
  WASM_RT_TRAP_DIV_BY_ZERO,
  WASM_RT_TRAP_INVALID_CONVERSION,
  WASM_RT_TRAP_UNREACHABLE,
  WASM_RT_TRAP_CALL_INDIRECT,
} wasm_rt_trap_t;

enum { WASM_RT_I32, WASM_RT_I64, WASM_RT_F32, WASM_RT_F64 };

typedef void (*wasm_rt_function_ptr_t)(void);
typedef void *wasm_rt_externref_t;

typedef struct {
  uint32_t func_type;
  wasm_rt_function_ptr_t func;
  void *module_instance;
} wasm_rt_funcref_t;

typedef struct {
  wasm_rt_funcref_t *data;
  uint32_t size;
} wasm_rt_funcref_table_t;

typedef struct {
  wasm_rt_externref_t *data;
  uint32_t size;
} wasm_rt_externref_table_t;

/** `data` never moves. */
typedef struct {
  uint8_t *data;
  uint32_t pages;
  uint32_t max_pages;
  uint64_t size;
} wasm_rt_memory_t;

_Noreturn void wasm_rt_trap(wasm_rt_trap_t trap);
uint32_t wasm_rt_register_func_type(uint32_t parameter_count, uint32_t result_count, ...);
void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint32_t pages, uint32_t max_pages);
uint32_t wasm_rt_grow_memory(wasm_rt_memory_t *memory, uint32_t added_pages);
void wasm_rt_free_memory(wasm_rt_memory_t *memory);
void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size);
void wasm_rt_free_funcref_table(wasm_rt_funcref_table_t *table);

/** Runs `instantiate`, whose allocations have no other way to fail. Returns whether they all succeeded. */
bool relam_rt_try(void (*instantiate)(void *context), void *context);

#endif
