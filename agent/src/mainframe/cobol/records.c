/* Records in the three formats of datasets/records.ts. */
#include "launcher.h"

#define END -1
#define DAMAGED -2

struct layout layout_of(const cob_file *file) {
  enum format format = file->record_min == file->record_max ? FIXED : VARIABLE;
  return (struct layout){file->organization == COB_ORG_LINE_SEQUENTIAL ? TEXT : format, file->record_max};
}

static long read_line(FILE *input, unsigned char *record) {
  long length = 0;
  int byte;
  while ((byte = getc(input)) != EOF && byte != '\n') {
    if (length == RECORD_BYTES) return DAMAGED;
    record[length++] = byte;
  }
  if (byte == EOF && length == 0) return END;
  return length > 0 && record[length - 1] == '\r' ? length - 1 : length;
}

/* Gives the record's length, -1 at the end, and -2 if the file is damaged. `record` has room for RECORD_BYTES. */
long read_record(FILE *input, struct layout layout, unsigned char *record) {
  size_t length = layout.longest;
  int first = getc(input);
  if (first == EOF) return ferror(input) ? DAMAGED : END;
  ungetc(first, input);
  if (layout.format == TEXT) return read_line(input, record);
  if (layout.format == VARIABLE) {
    unsigned char descriptor[4];
    if (fread(descriptor, 4, 1, input) != 1 || descriptor[2] || descriptor[3]) return DAMAGED;
    length = descriptor[0] << 8 | descriptor[1];
  }
  return fread(record, 1, length, input) == length ? (long)length : DAMAGED;
}

/* False if the record does not fit. Blanks at its end may be dropped. */
int write_record(FILE *output, struct layout layout, const unsigned char *record, size_t length) {
  size_t room = layout.longest ? layout.longest : length;
  while (length > (layout.format == TEXT ? 0 : room) && record[length - 1] == ' ') length--;
  if (length > room || (layout.format == TEXT && memchr(record, '\n', length))) return 0;
  if (layout.format == VARIABLE) fwrite((unsigned char[]){length >> 8, length & 0xFF, 0, 0}, 4, 1, output);
  fwrite(record, 1, length, output);
  if (layout.format == FIXED) fprintf(output, "%*s", (int)(room - length), "");
  if (layout.format == TEXT) putc('\n', output);
  return 1;
}

enum status convert(const struct dd *dd, const char *from, struct layout old, const char *to, struct layout new) {
  static unsigned char record[RECORD_BYTES];
  FILE *input = fopen(from, "r"), *output = input ? fopen(to, "w") : NULL;
  if (!output) {
    complain(dd, "cannot be opened: %s.", strerror(errno));
    if (input) fclose(input);
    return input ? IO_ERROR : ABSENT;
  }
  long length, count = 1;
  while ((length = read_record(input, old, record)) >= 0) {
    /* The runtime takes no variable record of no bytes. */
    if (old.format == TEXT && new.format == VARIABLE && length == 0) record[length++] = ' ';
    if (!write_record(output, new, record, length)) break;
    count++;
  }
  fclose(input);
  if (ferror(output) | fclose(output)) give_up("SB37", "DD %s cannot be copied: %s.", dd->name, strerror(errno));
  if (length == END) return DONE;
  if (length == DAMAGED) complain(dd, "is cut short or damaged at record %ld.", count);
  else complain(dd, "has %ld bytes in record %ld, which do not fit a record of %zu.", length, count, new.longest);
  return CONFLICT;
}
