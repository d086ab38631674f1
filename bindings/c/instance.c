/* An instance of the module, and what it has to say about the last call. */

#include "instance.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void instantiate(void *context) {
  relam_instance *am = context;
  Z_relam_instantiate(&am->core, &am->wasi);
}

void relam_discard(relam_instance *am) {
  Z_relam_free(&am->core);
  free(am);
}

relam_instance *relam_new(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, Z_relam_init_module);
  relam_instance *am = calloc(1, sizeof *am);
  if (!am) return NULL;
  if (!relam_rt_try(instantiate, am)) {
    relam_discard(am);
    return NULL;
  }
  am->wasi.memory = EXPORT(memory)(&am->core);
  am->memory = am->wasi.memory->data;
  EXPORT(_initialize)(&am->core);
  am->report = am->memory + EXPORT(REPORT)(&am->core);
  return am;
}

static uint32_t report_field(const relam_instance *am, enum relam_report_field field) {
  uint32_t value;
  memcpy(&value, am->report + field, sizeof value);
  return value;
}

void relam_set_report_field(relam_instance *am, enum relam_report_field field, uint32_t value) {
  memcpy(am->report + field, &value, sizeof value);
}

void relam_keep_message(relam_instance *am) {
  int length = (int)report_field(am, RELAM_REPORT_FIELD_MESSAGE_LENGTH);
  snprintf(am->message, sizeof am->message, "%.*s", length, (const char *)am->report + RELAM_REPORT_FIELD_MESSAGE);
}

relam_status
relam_refuse(relam_instance *am, enum relam_routine routine, enum relam_error_code error, const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(am->message, sizeof am->message, format, values);
  va_end(values);
  memset(am->report, 0, RELAM_REPORT_FIELD_MESSAGE);
  relam_set_report_field(am, RELAM_REPORT_FIELD_INDEX, (uint32_t)-1);
  return (relam_status)(routine * 1000 + error);
}

uint32_t relam_last_size(const relam_instance *am) {
  return report_field(am, RELAM_REPORT_FIELD_SIZE);
}

int32_t relam_last_index(const relam_instance *am) {
  return (int32_t)report_field(am, RELAM_REPORT_FIELD_INDEX);
}

const char *relam_last_message(const relam_instance *am) {
  return am->message;
}

const void *relam_report(const relam_instance *am) {
  return am->report;
}
