#include "wasm-rt.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#define WASM_PAGE_BYTES UINT64_C(65536)
/* All that a 32-bit address and a 32-bit offset can reach. */
#define RESERVED_BYTES ((UINT64_C(8) << 30) + WASM_PAGE_BYTES)
#define CANNOT_GROW UINT32_MAX

static _Thread_local jmp_buf out_of_memory;

bool relam_rt_try(void (*instantiate)(void *context), void *context) {
  if (setjmp(out_of_memory) != 0) return false;
  instantiate(context);
  return true;
}

/* No argument and no file makes the module trap, so this is a bug in it. The log keeps what was committed. */
void wasm_rt_trap(wasm_rt_trap_t trap) {
  fprintf(stderr, "librelam: internal error (WebAssembly trap %d)\n", (int)trap);
  abort();
}

/* Equal types must get equal numbers, and a hash gives that with no table to keep. */
uint32_t wasm_rt_register_func_type(uint32_t parameter_count, uint32_t result_count, ...) {
  va_list types;
  va_start(types, result_count);
  uint32_t hash = 1 + result_count;
  for (uint32_t index = 0; index < parameter_count + result_count; index++) hash = 5 * hash + 1 + va_arg(types, int);
  va_end(types);
  return hash;
}

void wasm_rt_allocate_memory(wasm_rt_memory_t *memory, uint32_t pages, uint32_t max_pages) {
  void *data = mmap(NULL, RESERVED_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (data == MAP_FAILED) longjmp(out_of_memory, 1);
  *memory = (wasm_rt_memory_t){.data = data, .max_pages = max_pages};
  if (wasm_rt_grow_memory(memory, pages) == CANNOT_GROW) longjmp(out_of_memory, 1);
}

uint32_t wasm_rt_grow_memory(wasm_rt_memory_t *memory, uint32_t added_pages) {
  uint32_t old_pages = memory->pages;
  uint64_t added_bytes = added_pages * WASM_PAGE_BYTES;
  if (added_pages > memory->max_pages - old_pages) return CANNOT_GROW;
  if (mprotect(memory->data + memory->size, added_bytes, PROT_READ | PROT_WRITE) != 0) return CANNOT_GROW;
  memory->pages += added_pages;
  memory->size += added_bytes;
  return old_pages;
}

void wasm_rt_free_memory(wasm_rt_memory_t *memory) {
  if (memory->data) munmap(memory->data, RESERVED_BYTES);
}

void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *table, uint32_t size, uint32_t max_size) {
  (void)max_size;
  *table = (wasm_rt_funcref_table_t){.data = calloc(size, sizeof *table->data), .size = size};
  if (!table->data) longjmp(out_of_memory, 1);
}

void wasm_rt_free_funcref_table(wasm_rt_funcref_table_t *table) {
  free(table->data);
}
