/* launcher MODULE PARM: calls a module as z/OS calls a main program, with a halfword length and then the text. */
#include "launcher.h"

#include <ctype.h>

/* A program may declare a longer PARM than it is given. */
static unsigned char parm[2 + RECORD_BYTES];

static void *find_entry(const char *path) {
  char name[PATH_BYTES];
  void *entry, *module = dlopen(path, RTLD_LAZY | RTLD_GLOBAL);
  if (!module) give_up("S706", "%s", dlerror());
  snprintf(name, sizeof name, "%s", strrchr(path, '/') + 1);
  *strrchr(name, '.') = '\0';
  if ((entry = dlsym(module, name))) return entry;
  for (char *at = name; *at; at++) *at = tolower(*at);
  if ((entry = dlsym(module, name))) return entry;
  for (char *at = name; *at; at++) *at = toupper(*at);
  /* The runtime knows how the compiler spells a name that has @, # or $ in it. */
  if ((entry = dlsym(module, name)) || (entry = cob_resolve(name))) return entry;
  give_up("S806", "%s has no program called %s. Its PROGRAM-ID must be the file's name.", path, name);
}

int main(int count, char **arguments) {
  if (count != 3) return 2;
  char *seen[] = {arguments[1], arguments[2], NULL};
  size_t length = strnlen(arguments[2], RECORD_BYTES / 2 - 1);
  memset(parm, ' ', sizeof parm);
  parm[0] = length >> 8;
  parm[1] = length & 0xFF;
  memcpy(parm + 2, arguments[2], length);

  cob_init(2, seen);
  int (*program)(void *) = find_entry(arguments[1]);
  cob_get_global_ptr()->cob_call_params = 1;
  cob_stop_run(program(parm));
}
