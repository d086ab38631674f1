/* Runs the case that its argument names, in the working directory. It prints nothing unless an expectation fails. */

#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "notes.h"

static int64_t count_tuples(relam_instance *am, int32_t rid) {
  char tuple[RELAM_RELATION_TUPLE_LENGTH + RELAM_LIMIT_NAME_BYTES];
  int64_t out[3];
  OK(relam_rtrv_rel_info(am, rid, tuple, sizeof tuple, out));
  return out[0];
}

static int32_t open_notes(relam_instance *am) {
  OK(relam_init(am, "notes"));
  OK(relam_begin(am, "notes", 0, 0, 0));
  return create_notes(am);
}

static void results(relam_instance *am) {
  int32_t rid = open_notes(am);
  int64_t out[3] = {-1, -1, -1}, stats[RELAM_STATS_SLOT_COUNT] = {0};
  OK(insert_note(am, rid, 7, 3, out));
  int64_t tid = out[0];
  EXPECT(out[1] == -1 && out[2] == -1, 1);
  EXPECT(insert_note(am, rid, 7, 3, out), 4101);
  EXPECT(out[0], tid);

  char tuple[32];
  memset(tuple, '.', sizeof tuple);
  EXPECT(relam_get(am, rid, tid, tuple, 18), 7200);
  EXPECT(relam_last_size(am), 19);
  EXPECT(relam_get(am, rid, 0, tuple, sizeof tuple), 7002);
  EXPECT(tuple[0], '.');
  OK(relam_get(am, rid, tid, tuple, sizeof tuple));
  EXPECT(relam_last_size(am), 19);
  OK(memcmp(tuple + sizeof(struct note), "nnn.............", 16));

  const struct note batch[] = {{1, 0, 0}, {7, 0, 0}};
  EXPECT(relam_copyin(am, rid, batch, sizeof batch, 2), 13101);
  EXPECT(relam_last_index(am), 1);
  EXPECT(((const int32_t *)relam_report(am))[RELAM_REPORT_FIELD_INDEX / 4], 1);
  OK(relam_rtrv_stats(am, stats, 2));
  EXPECT(stats[RELAM_STATS_SLOT_PAGES] > 0 && stats[RELAM_STATS_SLOT_PAGES_VISITED] == 0, 1);
}

static void growth(relam_instance *am) {
  const uint32_t length = 20 << 20;
  int32_t rid = open_notes(am);
  int64_t tid, problems;
  OK(insert_note(am, rid, 1, length, &tid));
  struct note *note = malloc(sizeof *note + length);
  OK(relam_get(am, rid, tid, note, sizeof *note + length));
  EXPECT(note->text_length == length && note->text[length - 1] == 'n', 1);
  free(note);
  OK(relam_check(am, NULL, 0, &problems));
  EXPECT(problems, 0);
}

static void refusals(relam_instance *am) {
  char long_path[5000] = {0};
  memset(long_path, 'x', sizeof long_path - 1);
  EXPECT(relam_end(am), 1000);
  EXPECT(relam_txbegin(am), 16000);
  OK(strcmp(relam_last_message(am), "no database is open"));
  EXPECT(relam_begin(am, NULL, 0, 0, 0), 201);
  EXPECT(relam_begin(am, long_path, 0, 0, 0), 201);
  EXPECT(relam_begin(am, "absent", 0, 0, 0), 208);
  OK(strcmp(relam_last_message(am), "absent: No such file or directory"));
  EXPECT(relam_init(am, ""), 15201);
  EXPECT(relam_init(am, ":memory:"), 15201);
  EXPECT(relam_init(am, "absent/notes"), 15208);
  OK(mkdir("folder", 0777));
  EXPECT(relam_begin(am, "folder", 0, 0, 0), 205);

  int32_t rid = open_notes(am);
  EXPECT(relam_begin(am, "notes", 0, 0, 0), 211);
  EXPECT(relam_insert(am, rid, NULL, 16, NULL), 4201);
  EXPECT(relam_get(am, rid, 1, long_path, UINT32_MAX), 7222);
  EXPECT(relam_backup(am, "notes"), 21209);
  OK(relam_end(am));
  EXPECT(relam_begin(am, "notes", 0, 1 << 30, 0), 201);
  OK(symlink("folder", "notes-lock"));
  EXPECT(relam_begin(am, "notes", 0, 0, 0), 60);
  OK(unlink("notes-lock"));
  OK(relam_begin(am, "notes", 0, RELAM_OPEN_FLAG_READ_ONLY, 0));
  EXPECT(insert_note(am, rid, 1, 0, NULL), 4212);
}

static void files(relam_instance *am) {
  struct stat log;
  OK(relam_init(am, "notes"));
  OK(chmod("notes", 0600));
  OK(relam_begin(am, "notes", 0, 0, 0));
  int32_t rid = create_notes(am);
  OK(stat("notes-wal", &log));
  EXPECT(log.st_mode & 0777, 0600);
  OK(insert_note(am, rid, 1, 10, NULL));
  OK(relam_backup(am, "copy"));
  OK(stat("copy", &log));
  EXPECT(log.st_mode & 0777, 0600);
  OK(mkdir("elsewhere", 0777) || chdir("elsewhere"));
  OK(relam_end(am));
  OK(relam_begin(am, "../copy", 0, 0, 0));
  EXPECT(count_tuples(am, rid), 1);
}

static void shared_log(relam_instance *am) {
  struct stat file, log;
  OK(relam_init(am, "notes"));
  OK(chmod("notes", 0660) || (geteuid() == 0 && chown("notes", 65534, 65533)));
  umask(0077);
  OK(relam_begin(am, "notes", 0, 0, 0));
  create_notes(am);
  OK(stat("notes", &file) || stat("notes-wal", &log));
  EXPECT(log.st_mode, file.st_mode);
  EXPECT(log.st_uid, file.st_uid);
  EXPECT(log.st_gid, file.st_gid);
}

static void moved(relam_instance *am) {
  OK(relam_init(am, "notes"));
  OK(relam_begin(am, "notes", 0, 0, 0));
  int32_t rid = create_notes(am);
  OK(insert_note(am, rid, 1, 10, NULL));
  OK(rename("notes", "renamed"));
  EXPECT(insert_note(am, rid, 2, 10, NULL), 4236);
  OK(relam_end(am));
  OK(relam_begin(am, "renamed", 0, 0, 0));
  EXPECT(count_tuples(am, rid), 1);
}

static void full_disk(relam_instance *am) {
  int32_t rid = open_notes(am);
  signal(SIGXFSZ, SIG_IGN);
  OK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 20, 1 << 20}));
  EXPECT(insert_note(am, rid, 1, 2 << 20, NULL), 4204);
  OK(insert_note(am, rid, 1, 10, NULL));
  EXPECT(count_tuples(am, rid), 1);
}

static void closed_streams(relam_instance *am) {
  OK(close(STDIN_FILENO) || close(STDERR_FILENO));
  open_notes(am);
  EXPECT(write(STDIN_FILENO, "stray", 5), -1);
  EXPECT(write(STDERR_FILENO, "stray", 5), -1);
}

static void *add_one_in_turn(void *argument) {
  int32_t rid = *(int32_t *)argument;
  relam_instance *am = relam_new();
  for (int round = 0; round < 20; round++) {
    OK(relam_begin(am, "notes", 1, RELAM_OPEN_FLAG_RELAXED_DURABILITY, 200000));
    OK(insert_note(am, rid, count_tuples(am, rid), 1, NULL));
    OK(relam_end(am));
  }
  relam_free(am);
  return NULL;
}

static void threads(relam_instance *am) {
  int32_t rid = open_notes(am);
  relam_instance *second = relam_new();
  EXPECT(relam_begin(second, "notes", 0, 0, 30), 202);
  relam_free(second);
  pthread_t workers[4];
  for (int index = 0; index < 4; index++) OK(pthread_create(&workers[index], NULL, add_one_in_turn, &rid));
  OK(relam_end(am));
  for (int index = 0; index < 4; index++) OK(pthread_join(workers[index], NULL));
  OK(relam_begin(am, "notes", 0, 0, 0));
  EXPECT(count_tuples(am, rid), 80);
}

static void no_address_space(relam_instance *am) {
  OK(setrlimit(RLIMIT_AS, &(struct rlimit){12ul << 30, 12ul << 30}));
  EXPECT(relam_new(), NULL);
  OK(relam_begin(am, ":memory:", 0, 0, 0));
}

int main(int argc, char **argv) {
  const struct {
    const char *name;
    void (*run)(relam_instance *am);
  } cases[] = {
    {"results", results},
    {"growth", growth},
    {"refusals", refusals},
    {"files", files},
    {"shared_log", shared_log},
    {"moved", moved},
    {"full_disk", full_disk},
    {"threads", threads},
    {"closed_streams", closed_streams},
    {"no_address_space", no_address_space},
  };
  for (size_t index = 0; argc == 2 && index < sizeof cases / sizeof *cases; index++) {
    if (strcmp(argv[1], cases[index].name) != 0) continue;
    relam_instance *am = relam_new();
    cases[index].run(am);
    relam_free(am);
    return EXIT_SUCCESS;
  }
  return EXIT_FAILURE;
}
