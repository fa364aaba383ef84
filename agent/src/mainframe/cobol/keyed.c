/* Keyed data sets. The runtime gets an index of its own, built at OPEN with the keys that the program declares, so no
 * alternate key is ever out of date. Each change goes to a file too, which the agent merges into the data set when the
 * step has ended, however it ended. See datasets/keyed.ts. */
#include "launcher.h"

#include <sys/stat.h>

static const struct layout CHANGES = {VARIABLE, 0};

/* An index is kept after CLOSE, as a subprogram may open its file at every call. */
struct index {
  char path[PATH_BYTES];
  /* What it was built for and from. */
  char signature[PATH_BYTES];
  int is_open, missed_changes;
  int family;
  struct index *next;
};

static struct index *indexes;

static int is_key(const cob_file *file, struct key key) {
  const cob_field *field = file->keys[0].field;
  return (size_t)(field->data - file->record->data) == key.offset && field->size == key.length;
}

static off_t size_of(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 ? facts.st_size : -1;
}

static void sign(const struct opening *opening, char *signature) {
  const cob_file *file = opening->file;
  struct stat base = {0};
  stat(opening->dd->path, &base);
  int at = sprintf(signature, "%lu %ld %zu %zu", (unsigned long)base.st_ino, (long)base.st_mtime, file->record_min,
                   file->record_max);
  for (size_t number = 0; number < file->nkeys && at < PATH_BYTES - 64; number++) {
    const cob_file_key *key = &file->keys[number];
    at += sprintf(signature + at, " %u+%zu,%d", key->offset, key->field->size, key->tf_duplicates);
  }
}

static void outdate_others(const struct opening *opening) {
  for (struct index *index = indexes; index; index = index->next) {
    if (index != opening->index && index->family == opening->dd->family) index->missed_changes = 1;
  }
}

/* Applies a file of records, or of changes, to the open index. */
static enum status load(struct opening *opening, const char *path, int has_changes) {
  static unsigned char bytes[RECORD_BYTES];
  cob_file *file = opening->file;
  const unsigned char *record = bytes + has_changes;
  FILE *input = fopen(path, "r");
  if (!input) return has_changes ? DONE : ABSENT;
  long read, count = 0;
  while ((read = read_record(input, has_changes ? CHANGES : opening->dd->layout, bytes)) >= 0) {
    cob_field field = *file->record;
    field.size = read - has_changes;
    count++;
    if (field.size > file->record_max || field.size < file->record_min) {
      complain(opening->dd, "has %zu bytes in record %ld, and the program's records have %zu to %zu.", field.size, count,
               file->record_min, file->record_max);
      break;
    }
    memcpy(file->record->data, record, field.size);
    if (has_changes) RUNTIME(cob_delete)(file, NULL);
    if (has_changes && bytes[0] == 'D') continue;
    memcpy(file->record->data, record, field.size);
    RUNTIME(cob_write)(file, &field, 0, NULL, 0);
    if (status_of(file) < 10) continue;
    complain(opening->dd, "cannot be indexed: record %ld gives status %d.%s", count, status_of(file),
             status_of(file) == 22 ? " One of its keys is repeated, and is not declared WITH DUPLICATES." : "");
    break;
  }
  fclose(input);
  if (read < -1) complain(opening->dd, "is cut short or damaged after record %ld.", count);
  return read == -1 ? DONE : CONFLICT;
}

static enum status build(struct opening *opening, int is_emptied, const char *changes) {
  cob_file *file = opening->file, declared = *file;
  size_t size = file->record->size;
  unsigned char *area = memcpy(malloc(file->record_max), file->record->data, file->record_max);
  file->access_mode = COB_ACCESS_DYNAMIC;
  file->variable_record = NULL;
  open_at(file, opening->index->path, COB_OPEN_OUTPUT, NULL);
  RUNTIME(cob_close)(file, NULL, COB_CLOSE_NORMAL, 0);
  open_at(file, opening->index->path, COB_OPEN_I_O, NULL);
  enum status status = status_of(file) == DONE ? DONE : IO_ERROR;
  if (status == DONE && !is_emptied) status = load(opening, opening->dd->path, 0);
  if (status == DONE) status = load(opening, changes, 1);
  RUNTIME(cob_close)(file, NULL, COB_CLOSE_NORMAL, 0);
  file->access_mode = declared.access_mode;
  file->variable_record = declared.variable_record;
  file->record->size = size;
  memcpy(file->record->data, area, file->record_max);
  free(area);
  return status;
}

/* Jobs that share a data set may all read it, and one at a time may update it. See datasets/holds.ts. */
static int claim_writing(const struct dd *dd) {
  char link[PATH_BYTES], writer[PATH_BYTES] = "";
  const char *hold = getenv("ESTAFET_COBOL_HOLD");
  if (strcmp(dd->data_set, "-") == 0) return 1;
  snprintf(link, sizeof link, "%s/%s", getenv("ESTAFET_COBOL_WRITERS"), dd->data_set);
  return symlink(hold, link) == 0 || (readlink(link, writer, sizeof writer - 1) > 0 && strcmp(writer, hold) == 0);
}

static enum status check(const struct opening *opening, int mode) {
  const struct dd *dd = opening->dd;
  const cob_file *file = opening->file;
  const cob_field *key = file->keys[0].field;
  if (file->record_max > dd->layout.longest && file->record_min == file->record_max) {
    complain(dd, "has records of up to %zu bytes, and the program's have %zu.", dd->layout.longest, file->record_max);
    return CONFLICT;
  }
  if (!is_key(file, dd->key) && !is_key(file, dd->alternate_key)) {
    complain(dd, "has a key of %zu bytes at offset %zu, and the program's RECORD KEY has %zu at %td.", dd->key.length,
             dd->key.offset, key->size, key->data - file->record->data);
    return CONFLICT;
  }
  if (mode == COB_OPEN_INPUT) return DONE;
  if (!is_key(file, dd->key)) {
    complain(dd, "is opened by an alternate key, and so can only be read. Use ALTERNATE RECORD KEY on its base.");
    return NOT_ALLOWED;
  }
  if (claim_writing(dd)) return DONE;
  complain(dd, "cannot be updated now: another job is updating %s. DISP=OLD would wait for it.", dd->data_set);
  return IN_USE;
}

static struct index *find_index(int family, const char *signature) {
  static int count;
  struct index *index = indexes;
  while (index && (index->is_open || index->family != family || strcmp(index->signature, signature))) index = index->next;
  if (index) return index;
  index = calloc(1, sizeof *index);
  *index = (struct index){.family = family, .missed_changes = 1, .next = indexes};
  work_path(index->path, "index", ++count);
  strcpy(index->signature, signature);
  return indexes = index;
}

enum status open_keyed(struct opening *opening, int mode, cob_field *status) {
  struct dd *dd = opening->dd;
  char signature[PATH_BYTES], changes[PATH_BYTES], emptied[PATH_BYTES];
  enum status checked = check(opening, mode);
  if (checked != DONE) return checked;
  work_path(changes, "changes", dd->family);
  work_path(emptied, "emptied", dd->family);
  if (mode == COB_OPEN_OUTPUT) {
    if (dd->is_append && (size_of(dd->path) > 0 || size_of(changes) > 0)) {
      complain(dd, "has records and was not defined with REUSE, so it cannot be opened for OUTPUT.");
      return NOT_ALLOWED;
    }
    FILE *mark = fopen(emptied, "w");
    if (!mark || fclose(mark)) return IO_ERROR;
    unlink(changes);
    outdate_others(opening);
  }
  sign(opening, signature);
  struct index *index = opening->index = find_index(dd->family, signature);
  if (index->missed_changes && mode != COB_OPEN_OUTPUT) {
    enum status built = build(opening, size_of(emptied) >= 0, changes);
    if (built != DONE) return built;
  }
  if (mode != COB_OPEN_INPUT && !(opening->output = fopen(changes, "ae"))) return IO_ERROR;
  index->missed_changes = 0;
  index->is_open = 1;
  opening->last_read = calloc(1, opening->file->record_max);
  open_at(opening->file, index->path, mode, status);
  return DONE;
}

/* Each change is one write, so one that the program saw succeed outlasts the program. */
void note_change(struct opening *opening, char change, const unsigned char *record, size_t length) {
  static unsigned char bytes[RECORD_BYTES + 1];
  bytes[0] = change;
  memcpy(bytes + 1, record, length);
  write_record(opening->output, CHANGES, bytes, length + 1);
  if (fflush(opening->output) != 0) give_up("SB37", "DD %s cannot be changed: %s.", opening->dd->name, strerror(errno));
  outdate_others(opening);
}

void close_keyed(struct opening *opening) {
  if (opening->output) fclose(opening->output);
  opening->index->is_open = 0;
  free(opening->last_read);
}
