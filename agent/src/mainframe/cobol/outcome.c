/* How the program ended goes to a report file: an exit status has no room for a cc above 255, and cannot tell a cc
 * from a crash. A report with no outcome in it means an abend. */
#include "launcher.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>

#define CODE_MASK 0xFFF
#define HIGHEST_STATUS 127

static int report_descriptor = -1;

void work_path(char *path, const char *name, int number) {
  snprintf(path, PATH_BYTES, "%s/%s-%d", getenv("ESTAFET_COBOL_FOLDER"), name, number);
}

void report(const char *format, ...) {
  va_list values;
  va_start(values, format);
  if (report_descriptor >= 0) vdprintf(report_descriptor, format, values);
  va_end(values);
}

static void say(const char *format, va_list values) {
  fflush(stdout);
  vfprintf(stderr, format, values);
  fputc('\n', stderr);
}

void complain(const struct dd *dd, const char *format, ...) {
  va_list values;
  va_start(values, format);
  fflush(stdout);
  if (dd) fprintf(stderr, "DD %s ", dd->name);
  say(format, values);
  va_end(values);
}

void give_up(const char *abend, const char *format, ...) {
  va_list values;
  va_start(values, format);
  say(format, values);
  va_end(values);
  report("abend %s\n", abend);
  fflush(NULL);
  _exit(1);
}

__attribute__((constructor)) static void begin(void) {
  const char *path = getenv("ESTAFET_COBOL_REPORT"), *display = getenv("ESTAFET_COBOL_DISPLAY");
  if (!path) return;
  report_descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (display && !freopen(display, "a", stdout)) give_up("S013", "%s cannot be written: %s", display, strerror(errno));
  /* A program that this one starts is not the step. */
  unsetenv("ESTAFET_COBOL_REPORT");
  unsetenv("LD_PRELOAD");
}

/* The runtime would turn the signal into an exit status. */
static void die_of(int number) {
  sigset_t blocked;
  fflush(NULL);
  signal(number, SIG_DFL);
  sigemptyset(&blocked);
  sigprocmask(SIG_SETMASK, &blocked, NULL);
  raise(number);
}

void cob_init(const int count, char **arguments) {
  RUNTIME(cob_init)(count, arguments);
  cob_reg_sighnd(die_of);
}

static int is_in_runtime(void *address) {
  Dl_info caller, runtime;
  return dladdr(address, &caller) && dladdr(RUNTIME(cob_stop_run), &runtime) && caller.dli_fbase == runtime.dli_fbase;
}

/* STOP RUN comes here, and so does the runtime after an error. */
void cob_stop_run(const int status) {
  int cc = status & CODE_MASK, is_error = is_in_runtime(__builtin_return_address(0));
  close_all();
  if (fflush(stdout) != 0) give_up("SB37", "What the program displayed cannot be written: %s", strerror(errno));
  if (!is_error) report("cc %d\n", cc);
  RUNTIME(cob_stop_run)(cc > HIGHEST_STATUS ? HIGHEST_STATUS : cc);
  abort();
}

/* The services by which programs abend on z/OS. The first parameter is the code. */
int CEE3ABD(void) {
  char abend[8];
  int has_code = cob_get_global_ptr()->cob_call_params > 0;
  snprintf(abend, sizeof abend, "U%04d", has_code ? (int)(cob_get_s64_param(1) & CODE_MASK) : 4038);
  close_all();
  give_up(abend, "The program asked for abend %s.", abend);
}

int CEE3AB2(void) { return CEE3ABD(); }

int ILBOABN0(void) { return CEE3ABD(); }
