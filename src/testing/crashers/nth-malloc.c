/* Preloaded, it kills a program at call number $DIE_AT of malloc. Without that, it notes how many calls there were. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long calls, fatal;
static void *(*next)(size_t);
static char *volatile nowhere;

void *malloc(size_t size) {
  if (!next) next = dlsym(RTLD_NEXT, "malloc");
  if (++calls != fatal) return next(size);
  if (fatal % 2) abort();
  return strchr(nowhere, 'x');
}

__attribute__((constructor)) static void begin(void) {
  if (getenv("DIE_AT")) fatal = atol(getenv("DIE_AT"));
}

__attribute__((destructor)) static void end(void) {
  long count = calls;
  FILE *file = fopen("calls", "w");
  fprintf(file, "%ld", count);
  fclose(file);
}
