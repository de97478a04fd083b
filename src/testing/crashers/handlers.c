/* handlers DEATH HANDLER [FLAGS]: dies in one way, under one kind of crash handler. */
#define _GNU_SOURCE
#include <assert.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define STEP __attribute__((noinline))
static const char *death, *handler;
int *volatile target;
volatile int zero, sink;

static int is(const char *given, const char *name) { return strcmp(given, name) == 0; }

STEP void store(void) { *target = 1; }
STEP void divide(void) { sink = sink / zero; }
STEP void trap(void) { __builtin_trap(); }
STEP void check(void) { assert(zero); }
STEP int recurse(int n) {
  volatile char pad[2000];
  pad[0] = n;
  return recurse(n + 1) + pad[0];
}
STEP void past_file(void) {
  sink = ((volatile char *)mmap(0, 1 << 28, PROT_READ, MAP_SHARED, open("crasher", O_RDONLY), 0))[1 << 27];
}
STEP void idle(void) {
  pid_t parent = getpid(), child = fork();
  if (!child) {
    usleep(200000);
    _exit(kill(parent, is(death, "outside") ? SIGSEGV : SIGABRT));
  }
  printf("%d\n", child);
  fflush(stdout);
  for (;;) pause();
}

STEP void on_alarm(int number) { abort(); }

STEP void on_crash(int number, siginfo_t *info, void *context) {
  signal(number, SIG_DFL);
  if (is(handler, "raise")) raise(number);
  if (is(handler, "kill")) kill(getpid(), number);
  if (is(handler, "queue")) syscall(SYS_rt_tgsigqueueinfo, getpid(), gettid(), number, info);
  if (is(handler, "abort")) abort();
  if (is(handler, "crash")) sink = *(volatile int *)0x12345678;
  if (is(handler, "hang")) {
    signal(SIGALRM, on_alarm);
    ualarm(50000, 0);
    for (;;) pause();
  }
  if (is(handler, "relay")) {
    kill(getpid(), number);
    for (;;) pause();
  }
  sink = 0;
}

STEP void *die(void *unused) {
  stack_t other = {.ss_sp = malloc(65536), .ss_size = 65536};
  sigaltstack(&other, 0);
  if (is(death, "store")) store();
  if (is(death, "divide")) divide();
  if (is(death, "trap")) trap();
  if (is(death, "check")) check();
  if (is(death, "recurse")) sink = recurse(0);
  if (is(death, "past_file")) past_file();
  idle();
  return 0;
}

int main(int argc, char **argv) {
  const char *flags = argc > 3 ? argv[3] : "";
  struct sigaction action = {.sa_sigaction = on_crash};
  action.sa_flags = (strchr(flags, 'i') ? SA_SIGINFO : 0) | (strchr(flags, 'n') ? SA_NODEFER : 0) |
                    (strchr(flags, 's') ? SA_ONSTACK : 0);
  if (strchr(flags, 'f')) sigfillset(&action.sa_mask), sigdelset(&action.sa_mask, SIGALRM);
  death = argv[1];
  handler = argv[2];
  for (int *each = (int[]){SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, 0}; *each; each++) sigaction(*each, &action, 0);
  if (is(death, "check") || is(death, "outside-abort")) sigaction(SIGABRT, &action, 0);
  pthread_t thread;
  if (!strchr(flags, 't')) return die(0) != 0;
  pthread_create(&thread, 0, die, 0);
  return pthread_join(thread, 0);
}
