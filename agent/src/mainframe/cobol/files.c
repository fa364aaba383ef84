/* The runtime's file verbs, as the program calls them. */
#include "launcher.h"

#include <strings.h>

#define MOST_DDS 4096

static struct opening *openings;

/* `ASSIGN TO UT-S-MASTER` names the DD MASTER. */
static struct dd *find_dd(const char *assigned) {
  static struct dd *dds[MOST_DDS];
  const char *hyphen = strrchr(assigned, '-'), *name = hyphen ? hyphen + 1 : assigned;
  for (int number = 0; number < MOST_DDS && !strchr(assigned, '/'); number++) {
    if (!dds[number]) {
      char variable[32], kind, format;
      int path_at = 0;
      sprintf(variable, "ESTAFET_DD_%d", number);
      const char *text = getenv(variable);
      if (!text) break;
      struct dd *dd = dds[number] = calloc(1, sizeof *dd);
      sscanf(text, "%15s %c %c %zu %d %zu %zu %zu %zu %d %47s %n", dd->name, &kind, &format, &dd->layout.longest,
             &dd->is_append, &dd->key.offset, &dd->key.length, &dd->alternate_key.offset, &dd->alternate_key.length,
             &dd->family, dd->data_set, &path_at);
      dd->number = number;
      dd->kind = kind;
      dd->layout.format = format;
      dd->path = strdup(text + path_at);
    }
    if (strcasecmp(dds[number]->name, name) == 0) return dds[number];
  }
  return NULL;
}

static struct opening *opening_of(const cob_file *file) {
  struct opening *opening = openings;
  while (opening && opening->file != file) opening = opening->next;
  return opening;
}

int status_of(const cob_file *file) { return 10 * (file->file_status[0] - '0') + file->file_status[1] - '0'; }

/* As the runtime leaves a verb that failed, so that FILE STATUS and declaratives work. */
static void fail(cob_file *file, cob_field *status, enum status code) {
  file->file_status[0] = '0' + code / 10;
  file->file_status[1] = '0' + code % 10;
  if (status) memcpy(status->data, file->file_status, 2);
  cob_get_global_ptr()->cob_error_file = file;
  cob_set_exception(code == BAD_LENGTH ? COB_EC_I_O_LOGIC_ERROR : COB_EC_I_O_PERMANENT_ERROR);
}

/* Through a variable, as the runtime would take a $ in the path itself for one. */
void open_at(cob_file *file, const char *path, int mode, cob_field *status) {
  static const cob_field_attr text = {COB_TYPE_ALPHANUMERIC, 0, 0, 0, NULL};
  cob_field alias = {7, (unsigned char *)"ESTAFET", &text}, *assigned = file->assign;
  setenv("DD_ESTAFET", path, 1);
  file->assign = &alias;
  RUNTIME(cob_open)(file, mode, 0, status);
  file->assign = assigned;
}

static void finish(struct opening *opening) {
  struct opening **link = &openings;
  while (*link != opening) link = &(*link)->next;
  *link = opening->next;
  if (opening->index) close_keyed(opening);
  else close_sequential(opening);
  free(opening);
}

void close_all(void) {
  while (openings) finish(openings);
}

/* A name that is no DD of the step is a file only if it looks like one, or a variable says where it is. */
static int is_host_file(const char *assigned) {
  char variable[PATH_BYTES + 4];
  sprintf(variable, "DD_%s", assigned);
  return strpbrk(assigned, "/.") || getenv(variable) || getenv(assigned);
}

static enum status open_dd(struct opening *opening, int mode, cob_field *status) {
  cob_file *file = opening->file;
  struct dd *dd = opening->dd;
  int is_indexed = file->organization == COB_ORG_INDEXED;
  if (is_indexed && dd->kind == KEYED) return open_keyed(opening, mode, status);
  if (is_indexed && dd->kind != HOST_FILE) {
    complain(dd, "is not a keyed data set. Make one with DEFINE CLUSTER, or with RECORG=KS on the DD.");
    return CONFLICT;
  }
  if (file->organization == COB_ORG_RELATIVE && dd->kind == KEYED) return CONFLICT;
  if (!is_indexed && file->organization != COB_ORG_RELATIVE && dd->kind != DUMMY) {
    return open_sequential(opening, mode, status);
  }
  open_at(file, dd->path, mode, status);
  return DONE;
}

static void read_assignment(const cob_file *file, char *assigned) {
  if (!file->assign || !file->assign->data) return;
  int length = snprintf(assigned, PATH_BYTES, "%.*s", (int)file->assign->size, (char *)file->assign->data);
  while (length > 0 && length < PATH_BYTES && assigned[length - 1] == ' ') assigned[--length] = '\0';
}

void cob_open(cob_file *file, const int mode, const int sharing, cob_field *status) {
  char assigned[PATH_BYTES] = "";
  int is_device = file->flag_select_features & (COB_SELECT_STDIN | COB_SELECT_STDOUT);
  read_assignment(file, assigned);
  struct dd *dd = find_dd(assigned);
  if (is_device || file->open_mode != COB_OPEN_CLOSED || (!dd && is_host_file(assigned))) {
    return RUNTIME(cob_open)(file, mode, sharing, status);
  }
  if (!dd && file->flag_optional && mode == COB_OPEN_INPUT) return open_at(file, "/nonexistent", mode, status);
  if (!dd) {
    complain(NULL, "The program opens %s, and the step has no DD of that name.", assigned);
    return fail(file, status, ABSENT);
  }
  struct opening *opening = calloc(1, sizeof *opening);
  *opening = (struct opening){.file = file, .dd = dd, .next = openings};
  enum status opened = open_dd(opening, mode, status);
  if (opened != DONE) {
    free(opening);
    return fail(file, status, opened);
  }
  openings = opening;
  if (status_of(file) >= 10) finish(opening);
}

void cob_close(cob_file *file, cob_field *status, const int option, const int is_cancelled) {
  RUNTIME(cob_close)(file, status, option, is_cancelled);
  struct opening *opening = opening_of(file);
  if (opening && (file->open_mode == COB_OPEN_CLOSED || file->open_mode == COB_OPEN_LOCKED)) finish(opening);
}

static size_t length_of(cob_file *file, const cob_field *record) {
  size_t length = file->variable_record ? (size_t)cob_get_int(file->variable_record) : record->size;
  return length < record->size ? length : record->size;
}

/* The runtime knows only what the program declares, which may be more than a keyed data set allows. */
static int fits(const struct opening *opening, size_t length) {
  return !opening || !opening->index || length <= opening->dd->layout.longest;
}

void cob_write(cob_file *file, cob_field *record, const int option, cob_field *status, const unsigned int page_end) {
  struct opening *opening = opening_of(file);
  size_t length = length_of(file, record);
  if (!fits(opening, length)) return fail(file, status, BAD_LENGTH);
  RUNTIME(cob_write)(file, record, option, status, page_end);
  if (!opening || !opening->output || status_of(file) >= 10) return;
  if (opening->index) return note_change(opening, 'P', file->record->data, length);
  enum status written = put_sequential(opening, length, option);
  if (written != DONE) fail(file, status, written);
}

void cob_rewrite(cob_file *file, cob_field *record, const int option, cob_field *status) {
  struct opening *opening = opening_of(file);
  size_t length = length_of(file, record);
  if (!fits(opening, length)) return fail(file, status, BAD_LENGTH);
  RUNTIME(cob_rewrite)(file, record, option, status);
  if (opening && opening->index && status_of(file) < 10) note_change(opening, 'P', file->record->data, length);
}

void cob_read_next(cob_file *file, cob_field *status, const int option) {
  struct opening *opening = opening_of(file);
  RUNTIME(cob_read_next)(file, status, option);
  if (opening && opening->index && opening->output) memcpy(opening->last_read, file->record->data, file->record_max);
}

/* With sequential access it is the record last read that goes, whatever the record area holds by now. */
void cob_delete(cob_file *file, cob_field *status) {
  static unsigned char record[RECORD_BYTES];
  struct opening *opening = opening_of(file);
  if (!opening || !opening->index) return RUNTIME(cob_delete)(file, status);
  memcpy(record, file->access_mode == COB_ACCESS_SEQUENTIAL ? opening->last_read : file->record->data, file->record_max);
  RUNTIME(cob_delete)(file, status);
  if (status_of(file) < 10) note_change(opening, 'D', record, file->record_max);
}
