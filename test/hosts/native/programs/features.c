/* Calls the routines beyond the thesis's on the database that its argument names. It prints only what fails. */

#include "notes.h"

static void queries(relam_instance *am) {
  enum { INTEGER = RELAM_DOMAIN_TYPE_INTEGER };
  const uint32_t widen[] = {0, RELAM_OPERATOR_INPUT, 1, INTEGER, 4, 0, 1, INTEGER, 8, 0};
  const int32_t numbers[] = {5, -6, 7};
  int64_t handle, out[2], results[2], profile[2];
  EXPECT(relam_openquery(am, widen, sizeof widen - 4, &handle), 26224);
  OK(relam_openquery(am, widen, sizeof widen, &handle));
  int32_t query = (int32_t)handle;
  OK(relam_feed(am, query, 0, numbers, sizeof numbers, 3));
  OK(relam_fetch(am, query, results, sizeof results, out));
  EXPECT(out[0] == 2 && out[1] != 0 && results[0] == 5 && results[1] == -6, 1);
  OK(relam_fetch(am, query, results, sizeof results, out));
  EXPECT(out[0] == 1 && out[1] == 0 && results[0] == 7 && results[1] == -6, 1);
  OK(relam_profile(am, query, profile, sizeof profile));
  EXPECT(profile[0], 3);
  OK(relam_closequery(am, query));
  EXPECT(relam_fetch(am, query, results, sizeof results, out), 28225);
}

static void rules(relam_instance *am, int32_t rid) {
  const uint32_t on_text[] = {1, 2};
  int32_t blamed_rid;
  OK(relam_addrule(am, rid, "by_text", 7, RELAM_RULE_KIND_DIRECTORY, RELAM_RULE_FLAG_UNIQUE, 0, on_text, 8));
  OK(insert_note(am, rid, 1, 3, NULL));
  EXPECT(insert_note(am, rid, 2, 3, NULL), 4232);
  EXPECT(strstr(relam_last_message(am), "by_text") != NULL, 1);
  memcpy(&blamed_rid, (const char *)relam_report(am) + RELAM_REPORT_FIELD_RID, sizeof blamed_rid);
  EXPECT(blamed_rid, rid);
  OK(relam_droprule(am, rid, "by_text", 7));
  OK(insert_note(am, rid, 9, 3, NULL));
  OK(relam_register(am, "stems", 5));
  EXPECT(relam_setkeys(am, on_text, sizeof on_text), 38201);
  OK(relam_setkeys(am, NULL, 0));
}

static void alterations(relam_instance *am, int32_t rid) {
  const struct {
    struct relam_domain_tuple fixed;
    char name[8];
  } rank = {{.type = RELAM_DOMAIN_TYPE_INTEGER, .length = 8, .name_offset = 40, .name_length = 4}, "rank"};
  const int64_t filler = 42;
  int64_t tuple[2] = {9, 0}, tid, out[3];
  char definition[RELAM_RELATION_TUPLE_LENGTH + RELAM_LIMIT_NAME_BYTES];
  OK(relam_adddomain(am, rid, &rank, sizeof rank, &filler, sizeof filler));
  OK(relam_dropdomain(am, rid, 2));
  OK(relam_rename(am, rid, 0, "memos", 5));
  OK(relam_setattribute(am, rid, 0, "owner", 5, "me", 2));
  OK(relam_findtid(am, rid, tuple, sizeof tuple, &tid));
  OK(relam_get(am, rid, tid, tuple, sizeof tuple));
  EXPECT(tuple[1], filler);
  OK(relam_rtrv_rel_info(am, rid, definition, sizeof definition, out));
  EXPECT(out[0] == 2 && out[1] > 0 && out[2] == 9, 1);
}

static void large_objects(relam_instance *am) {
  const int64_t far = 100000;
  int64_t oid, out[2];
  char bytes[] = "........";
  OK(relam_locreate(am, &oid));
  OK(relam_lowrite(am, oid, far, "large", 5));
  OK(relam_lotruncate(am, oid, far + 3));
  OK(relam_loread(am, oid, far - 1, bytes, 8, out));
  EXPECT(out[0] == 4 && out[1] == far + 3, 1);
  OK(memcmp(bytes, "\0lar....", 8));
  OK(relam_lodestroy(am, oid));
  EXPECT(relam_loread(am, oid, 0, bytes, 8, out), 41235);
}

int main(int argc, char **argv) {
  EXPECT(argc, 2);
  relam_instance *am = relam_new();
  OK(relam_init(am, argv[1]));
  OK(relam_begin(am, argv[1], 0, 0, 0));
  int32_t rid = create_notes(am);
  queries(am);
  rules(am, rid);
  alterations(am, rid);
  large_objects(am);
  relam_free(am);
  return EXIT_SUCCESS;
}
