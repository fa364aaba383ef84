/* The launcher stands between a COBOL program and GnuCOBOL's runtime, by defining some of the runtime's own functions.
 * Only at OPEN is it known how a program sees a file, so that is where a DD's records are fitted to it. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libcob.h>

/* The runtime's own definition of a function that is defined here too. */
#define RUNTIME(name) ({ static void *found; (__typeof__(&name))(found ? found : (found = dlsym(RTLD_NEXT, #name))); })

#define PATH_BYTES 4096
#define RECORD_BYTES 65536

enum format { UNKNOWN = '?', FIXED = 'f', VARIABLE = 'v', TEXT = 't' };
enum status { DONE = 0, IO_ERROR = 30, ABSENT = 35, NOT_ALLOWED = 37, CONFLICT = 39, BAD_LENGTH = 44, IN_USE = 61 };

struct layout {
  enum format format;
  /* The most data in a record, or 0 if that is not known. */
  size_t longest;
};

struct key {
  size_t offset, length;
};

/* From the variable ESTAFET_DD_n, which launch.ts writes. */
struct dd {
  int number;
  char name[16];
  /* Data set, keyed data set, file named by PATH, SYSOUT, or DUMMY. */
  enum { DATA_SET = 'd', KEYED = 'k', HOST_FILE = 'p', SYSOUT = 's', DUMMY = 'n' } kind;
  struct layout layout;
  /* OPEN OUTPUT adds to what is there. A keyed data set with records then refuses it. */
  int is_append;
  struct key key, alternate_key;
  /* The number of the first DD that names the same keyed data set, and that data set's name or a hyphen. */
  int family;
  char data_set[48];
  const char *path;
};

/* A file that the program has open. */
struct opening {
  cob_file *file;
  struct dd *dd;
  /* Where records, or the changes to a keyed data set, are written. */
  FILE *output;
  long written;
  /* A copy in the program's layout, which goes back to the DD at CLOSE. */
  char copy[PATH_BYTES];
  /* For a keyed data set: its index, and the record last read. */
  struct index *index;
  unsigned char *last_read;
  struct opening *next;
};

/* outcome.c */
void report(const char *format, ...);
void complain(const struct dd *dd, const char *format, ...);
void give_up(const char *abend, const char *format, ...) __attribute__((noreturn));
void work_path(char *path, const char *name, int number);

/* records.c */
struct layout layout_of(const cob_file *file);
long read_record(FILE *input, struct layout layout, unsigned char *record);
int write_record(FILE *output, struct layout layout, const unsigned char *record, size_t length);
enum status convert(const struct dd *dd, const char *from, struct layout old, const char *to, struct layout new);

/* files.c */
void open_at(cob_file *file, const char *path, int mode, cob_field *status);
int status_of(const cob_file *file);
void close_all(void);

/* sequential.c */
enum status open_sequential(struct opening *opening, int mode, cob_field *status);
enum status put_sequential(struct opening *opening, size_t length, int advancing);
void close_sequential(struct opening *opening);

/* keyed.c */
enum status open_keyed(struct opening *opening, int mode, cob_field *status);
void note_change(struct opening *opening, char change, const unsigned char *record, size_t length);
void close_keyed(struct opening *opening);
