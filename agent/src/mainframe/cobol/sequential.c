/* Sequential files. The runtime reads the DD's file, or a copy in the program's layout. What the program writes, the
 * runtime checks and throws away, and it is written here in the DD's layout. */
#include "launcher.h"

#include <sys/stat.h>

#define ADVANCING (COB_WRITE_LINES | COB_WRITE_PAGE | COB_WRITE_CHANNEL)

static int is_empty(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 && S_ISREG(facts.st_mode) && facts.st_size == 0;
}

static void adopt_layout(struct dd *dd, struct layout layout) {
  dd->layout = layout;
  report("layout %d %c %zu\n", dd->number, layout.format, layout.longest);
}

static enum status refuse_length(const struct dd *dd, struct layout wanted) {
  complain(dd, "has records of %zu bytes, and the program's have %zu.", dd->layout.longest, wanted.longest);
  return CONFLICT;
}

/* A file of which nothing is declared passes for text if it is printable. With no line end in it, it is records. */
static int is_unbroken(const struct dd *dd, struct layout wanted) {
  static unsigned char line[RECORD_BYTES];
  struct stat facts;
  if (dd->layout.format != TEXT || dd->layout.longest > 0 || wanted.format != FIXED) return 0;
  if (stat(dd->path, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_size % wanted.longest != 0) return 0;
  FILE *input = fopen(dd->path, "r");
  int has_line_end = !input || memchr(line, '\n', fread(line, 1, sizeof line, input));
  if (input) fclose(input);
  return !has_line_end;
}

static enum status open_input(struct opening *opening, int mode, cob_field *status) {
  struct dd *dd = opening->dd;
  struct layout has = dd->layout, wanted = layout_of(opening->file);
  const char *path = dd->path;
  char copy[PATH_BYTES];
  int is_fixed = has.format == FIXED && wanted.format == FIXED;
  int is_plain = has.format == UNKNOWN || access(path, F_OK) != 0 || is_unbroken(dd, wanted);
  if (is_fixed && !is_plain && has.longest && has.longest != wanted.longest) return refuse_length(dd, wanted);
  if (has.format != wanted.format && !is_plain) {
    static int copies;
    work_path(copy, "copy", ++copies);
    enum status converted = convert(dd, path, has, copy, wanted);
    if (converted != DONE) return converted;
    path = copy;
  }
  open_at(opening->file, path, mode, status);
  if (path == copy && mode == COB_OPEN_I_O) strcpy(opening->copy, copy);
  else if (path == copy) unlink(copy);
  return DONE;
}

static enum status open_output(struct opening *opening, int mode, cob_field *status) {
  struct dd *dd = opening->dd;
  struct layout wanted = layout_of(opening->file);
  int is_append = dd->is_append || mode == COB_OPEN_EXTEND;
  size_t longest = dd->layout.longest;
  /* One byte more is the printer's control character. */
  int fits = longest == 0 || longest == wanted.longest || longest == wanted.longest + 1;
  if (dd->layout.format == FIXED && wanted.format == FIXED && !fits) return refuse_length(dd, wanted);
  FILE *output = dd->kind == SYSOUT ? stderr : fopen(dd->path, is_append ? "ae" : "we");
  if (!output) {
    complain(dd, "cannot be written: %s.", strerror(errno));
    return errno == ENOENT ? ABSENT : NOT_ALLOWED;
  }
  if (dd->layout.format == UNKNOWN && !is_empty(dd->path) && is_append) dd->layout = wanted;
  opening->output = output;
  open_at(opening->file, "/dev/null", mode, status);
  return DONE;
}

enum status open_sequential(struct opening *opening, int mode, cob_field *status) {
  int is_output = mode == COB_OPEN_OUTPUT || mode == COB_OPEN_EXTEND;
  if (opening->dd->kind == KEYED && (mode != COB_OPEN_INPUT || opening->dd->alternate_key.length > 0)) {
    complain(opening->dd, "is a keyed data set. Only with ORGANIZATION INDEXED can it be changed, or read by a path.");
    return CONFLICT;
  }
  return is_output ? open_output(opening, mode, status) : open_input(opening, mode, status);
}

static int put_line(struct opening *opening, size_t length, int advancing) {
  /* Standard error has no buffer, and a line must reach the step's output whole. */
  char *line = NULL;
  size_t size = 0;
  FILE *output = opening->output == stderr ? open_memstream(&line, &size) : opening->output;
  int blank_lines = advancing & COB_WRITE_LINES ? (advancing & COB_WRITE_MASK) - 1 : 0;
  int is_page = advancing & (COB_WRITE_PAGE | COB_WRITE_CHANNEL), is_after = advancing & COB_WRITE_AFTER, fits = 1;
  if (!is_after) fits = write_record(output, opening->dd->layout, opening->file->record->data, length);
  while (blank_lines-- > 0) putc('\n', output);
  if (is_page && opening->dd->kind != SYSOUT) putc('\f', output);
  if (is_after) fits = write_record(output, opening->dd->layout, opening->file->record->data, length);
  if (output == opening->output) return fits;
  fclose(output);
  fflush(stdout);
  fwrite(line, 1, size, stderr);
  free(line);
  return fits;
}

static int put_with_control(struct opening *opening, size_t length, int advancing) {
  static unsigned char record[RECORD_BYTES + 1];
  int lines = advancing & COB_WRITE_LINES ? advancing & COB_WRITE_MASK : 1;
  for (; lines > 3; lines -= 3) write_record(opening->output, opening->dd->layout, (unsigned char *)"-", 1);
  record[0] = advancing & (COB_WRITE_PAGE | COB_WRITE_CHANNEL) ? '1' : "+ 0-"[lines];
  memcpy(record + 1, opening->file->record->data, length);
  return write_record(opening->output, opening->dd->layout, record, length + 1);
}

enum status put_sequential(struct opening *opening, size_t length, int advancing) {
  struct dd *dd = opening->dd;
  struct layout own = layout_of(opening->file);
  int is_printing = own.format != TEXT && (advancing & ADVANCING), fits;
  if (dd->layout.format == UNKNOWN) {
    struct layout layout = {is_printing ? TEXT : own.format, dd->layout.longest};
    if (layout.longest == 0 && layout.format != TEXT) layout.longest = own.longest;
    adopt_layout(dd, layout);
  } else if (dd->layout.format == FIXED && dd->layout.longest == 0) {
    adopt_layout(dd, (struct layout){FIXED, own.longest});
  }
  if (dd->layout.format == TEXT) fits = put_line(opening, length, advancing);
  else if (is_printing && dd->layout.longest == own.longest + 1) fits = put_with_control(opening, length, advancing);
  else fits = write_record(opening->output, dd->layout, opening->file->record->data, length);
  if (ferror(opening->output)) give_up("SB37", "DD %s cannot be written: %s.", dd->name, strerror(errno));
  opening->written++;
  if (fits) return DONE;
  complain(dd, "cannot hold record %ld: it is too long, or has a newline and the file is text.", opening->written);
  return BAD_LENGTH;
}

void close_sequential(struct opening *opening) {
  struct dd *dd = opening->dd;
  FILE *output = opening->output;
  if (output && output != stderr) {
    int has_failed = fflush(output) != 0 || (fsync(fileno(output)) != 0 && errno != EINVAL && errno != ENOTSUP);
    if (has_failed | fclose(output)) give_up("SB37", "DD %s cannot be written: %s.", dd->name, strerror(errno));
  }
  if (!opening->copy[0]) return;
  /* First a trial, so that a record which does not fit leaves the file as it was. */
  struct layout own = layout_of(opening->file);
  if (convert(dd, opening->copy, own, "/dev/null", dd->layout) != DONE) give_up("S002", "Its changes are not kept.");
  convert(dd, opening->copy, own, dd->path, dd->layout);
}
