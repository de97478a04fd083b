#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/wait.h>
#include <unistd.h>

#define SCENE __attribute__((noinline)) void
static sigjmp_buf back;
static void survive(int number) { siglongjmp(back, 1); }

SCENE checked(int n) { assert(n == 0); }
SCENE _private(int n) { assert(n == 0); }
SCENE freed_twice(int n) { char *volatile p = malloc(8), *volatile kept = malloc(8); free(p); free(p); free(kept); }
SCENE stray(int n) { char *volatile p = calloc(1, 64); free(p + 1); puts(""); }
SCENE fortified(int n) { char room[8]; memset(room, 65, n * 32); puts(room); }
SCENE descriptors(int n) { fd_set set; FD_ZERO(&set); FD_SET(n * 5000, &set); select(0, &set, 0, 0, 0); }
SCENE smashed(int n) { char room[8], *volatile p = room; for (int i = 0; i < n * 8; i++) ((volatile char *)p)[i] = 65; }
SCENE gives_up(int n) { abort(); }
SCENE prints(int n) { fprintf(stderr, "Assertion failed: n (a.c: f: 1)\nfree(): invalid pointer\n"); abort(); }
SCENE survives(int n) {
  signal(SIGABRT, survive);
  if (!sigsetjmp(back, 1)) checked(n);
  signal(SIGABRT, SIG_DFL);
  gives_up(n);
}
SCENE forks(int n) {
  signal(SIGABRT, survive);
  if (!sigsetjmp(back, 1)) freed_twice(n);
  signal(SIGABRT, SIG_DFL);
  if (!fork()) gives_up(n);
  wait(0);
}

int main(int argc, char **argv) {
#define RUN(name) if (!strcmp(argv[1], #name)) name(argc);
  RUN(checked) RUN(_private) RUN(freed_twice) RUN(stray) RUN(fortified) RUN(descriptors) RUN(smashed)
  RUN(gives_up) RUN(prints) RUN(survives) RUN(forks)
}
