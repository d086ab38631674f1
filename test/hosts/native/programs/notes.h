/* Expectations, and a relation of notes to try them on. */

#include <librelam.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(actual, expected) expect((int64_t)(actual), (int64_t)(expected), #actual, __LINE__)
#define OK(call) EXPECT(call, 0)

_Static_assert(sizeof(struct relam_relation_tuple) == RELAM_RELATION_TUPLE_LENGTH, "a struct is a whole fixed part");
_Static_assert(sizeof(struct relam_domain_tuple) == RELAM_DOMAIN_TUPLE_LENGTH, "a struct is a whole fixed part");
_Static_assert(sizeof(struct relam_name_tuple) == RELAM_NAME_TUPLE_LENGTH, "a struct is a whole fixed part");
_Static_assert(sizeof(struct relam_rule_tuple) == RELAM_RULE_TUPLE_LENGTH, "a struct is a whole fixed part");

/* The text follows the fixed part, which ends with its descriptor. */
struct note {
  int64_t id;
  uint32_t text_offset, text_length;
  char text[];
};

static void expect(int64_t actual, int64_t expected, const char *code, int line) {
  if (actual == expected) return;
  printf("line %d: %s is %lld, not %lld\n", line, code, (long long)actual, (long long)expected);
  exit(EXIT_FAILURE);
}

static int32_t create_notes(relam_instance *am) {
  const struct {
    struct relam_domain_tuple fixed;
    char name[8];
  } domains[] = {
    {{.type = RELAM_DOMAIN_TYPE_INTEGER, .key = -1, .length = 8, .name_offset = 40, .name_length = 2}, "id"},
    {{.type = RELAM_DOMAIN_TYPE_TEXT, .offset = 8, .length = 8, .name_offset = 40, .name_length = 4}, "text"},
  };
  int64_t rid;
  OK(relam_create(am, "notes", 5, sizeof(struct note), domains, sizeof domains, 2, 0, RELAM_STRUCTURE_HASHED, &rid));
  return (int32_t)rid;
}

static relam_status insert_note(relam_instance *am, int32_t rid, int64_t id, uint32_t length, int64_t *tid) {
  struct note *note = malloc(sizeof *note + length);
  *note = (struct note){id, sizeof *note, length};
  memset(note->text, 'n', length);
  relam_status status = relam_insert(am, rid, note, sizeof *note + length, tid);
  free(note);
  return status;
}
