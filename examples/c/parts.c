/*
 * Adds the parts on standard input to a database, reopens it and lists them all.
 *
 * usage: echo '1 Nut 12.5' | ./parts parts.relam
 */

#include <librelam.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct part {
  int32_t number;
  char name[12];
  double weight;
};

/* A tuple of relam_domains is followed by its name, padded to a multiple of 8 bytes. */
struct domain {
  struct relam_domain_tuple fixed;
  char name[8];
};

#define DOMAIN(field, domain_type, key_position)                                                     \
  {{.type = domain_type, .key = key_position, .offset = offsetof(struct part, field),                \
    .length = sizeof((struct part){0}.field), .name_offset = offsetof(struct domain, name),          \
    .name_length = sizeof #field - 1}, #field}

static const struct domain DOMAINS[] = {
  DOMAIN(number, RELAM_DOMAIN_TYPE_INTEGER, -1),
  DOMAIN(name, RELAM_DOMAIN_TYPE_CHARS, 0),
  DOMAIN(weight, RELAM_DOMAIN_TYPE_REAL, 0),
};

static void check(relam_instance *am, relam_status status) {
  if (status == 0) return;
  fprintf(stderr, "status %d: %s\n", status, relam_last_message(am));
  relam_free(am);
  exit(EXIT_FAILURE);
}

static int32_t open_parts(relam_instance *am, const char *path) {
  relam_status status = relam_init(am, path);
  if (status % 1000 != RELAM_ERROR_CODE_FILE_EXISTS) check(am, status);
  check(am, relam_begin(am, path, 0, 0, 0));
  int64_t rid;
  status = relam_findrid(am, "parts", 5, &rid);
  if (status % 1000 == RELAM_ERROR_CODE_NOT_FOUND)
    status = relam_create(am, "parts", 5, sizeof(struct part), DOMAINS, sizeof DOMAINS, 3, 0,
                          RELAM_STRUCTURE_INDEXED, &rid);
  check(am, status);
  return (int32_t)rid;
}

static void add_parts(relam_instance *am, int32_t rid) {
  struct part part;
  char name[sizeof part.name + 1];
  fputs("Enter parts: number name weight\n", stderr);
  check(am, relam_txbegin(am));
  while (scanf("%d %12s %lf", &part.number, name, &part.weight) == 3) {
    memset(part.name, ' ', sizeof part.name);
    memcpy(part.name, name, strlen(name));
    check(am, relam_insert(am, rid, &part, sizeof part, NULL));
  }
  check(am, relam_txcommit(am));
}

static void list_parts(relam_instance *am, int32_t rid) {
  struct part part;
  int64_t out[3];
  check(am, relam_setscan(am, rid, RELAM_COMPARE_ALL, 0, 0, NULL, 0, out));
  for (int64_t tid = out[0], code = out[2]; tid != 0; tid = out[0], code = out[1]) {
    check(am, relam_getnext(am, rid, tid, code, &part, sizeof part, out));
    int length = sizeof part.name;
    while (length > 0 && part.name[length - 1] == ' ') length--;
    printf("%d %.*s %.2f\n", part.number, length, part.name, part.weight);
  }
}

int main(int argc, char **argv) {
  relam_instance *am = argc == 2 ? relam_new() : NULL;
  if (!am) {
    fputs(argc == 2 ? "out of memory\n" : "usage: parts DATABASE\n", stderr);
    return EXIT_FAILURE;
  }
  add_parts(am, open_parts(am, argv[1]));
  check(am, relam_end(am));
  list_parts(am, open_parts(am, argv[1]));
  check(am, relam_end(am));
  relam_free(am);
  return EXIT_SUCCESS;
}
