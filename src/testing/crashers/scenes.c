/* Dies in the way that its argument names. Each call is followed by work, so that none becomes a jump. */
#define _GNU_SOURCE
#include <alloca.h>
#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "padding.h"

#define APART __attribute__((noinline))
#define INLINE static inline __attribute__((always_inline))

struct node { struct node *next; long weight; };

struct node *volatile nowhere;
volatile int one = 1, sink;
int (*volatile hook)(int);
int in_library(int (*callback)(int), int depth);

INLINE long weigh(struct node *node) { return node->weight + one; }
INLINE long weigh_twice(struct node *node) { return weigh(node) * 2 + sink; }
APART static int leaf(int n) { return weigh_twice(nowhere) + n; }
APART static int middle(int n) { return leaf(n + one) * 3 + sink; }
APART static int outer(int n) { return middle(n * 2) + sink; }
APART int recurse(int n) { return n ? recurse(n - 1) ^ sink : outer(n) + 1; }

APART static int compare(const void *a, const void *b) { return *(int *)a == 9 ? outer(1) + 1 : *(int *)a - *(int *)b; }
APART static int sorted(void) {
  int values[] = {5, 3, 8, 1, 9, 2, 7, 4};
  qsort(values, 8, sizeof(int), compare);
  return values[0];
}

/* Earlier calls leave return addresses where the buffer will lie. */
APART static int buffered(int n) {
  char buffer[3000];
  buffer[n] = 0;
  __asm__ volatile("" : : "r"(buffer) : "memory");
  return outer(n) + buffer[1];
}
APART static int after_work(void) {
  char text[64];
  snprintf(text, sizeof text, "%f %s %ld", 1.5 * one, "text", (long)time(0));
  free(strdup(text));
  return buffered(one) + text[0];
}

APART static int sized(int n) {
  char *room = alloca(n * 40);
  memset(room, 1, n * 40);
  return outer(room[n]) + room[0];
}

APART static int measure(const char *text) { return strlen(text) + one; }
APART static int through_hook(int n) { return hook(n) + sink; }
APART static int checked(int n) { assert(n == 0); return sink; }
APART static int freed_twice(void) {
  char *volatile block = malloc(24);
  free(block);
  free(block);
  return sink;
}

APART static void on_signal(int number) { sink = outer(number); }
APART static void on_signal_info(int number, siginfo_t *info, void *context) { sink = middle(info->si_signo); }
APART static void on_fault(int number) { abort(); }
APART static int signalled(void) { return raise(SIGUSR1) + sink; }

static void handle(int number, void *handler, int flags) {
  stack_t spare = {.ss_sp = malloc(65536), .ss_size = 65536};
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
  sigaltstack(&spare, 0);
  sigaction(number, &action, 0);
}

static pthread_barrier_t started;
APART static int rest(void) { return pause() + sink; }
APART static void *work(void *dies) {
  pthread_barrier_wait(&started);
  return (void *)(long)(dies ? usleep(300000) + outer(1) : rest() + 1);
}
APART static int threaded(void) {
  pthread_t thread;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 1 << 17);
  pthread_barrier_init(&started, 0, 4);
  for (long index = 0; index < 4; index++) pthread_create(&thread, &small, work, (void *)(index / 3));
  return pthread_join(thread, 0) + sink;
}

APART static int play(const char *scene) {
  if (!strcmp(scene, "chain")) return recurse(3) + 1;
  if (!strcmp(scene, "callback")) return sorted() + 1;
  if (!strcmp(scene, "leftovers")) return after_work() + 1;
  if (!strcmp(scene, "alloca")) return sized(one + 2) + 1;
  if (!strcmp(scene, "in-libc")) return measure((char *)nowhere) + 1;
  if (!strcmp(scene, "assertion")) return checked(one) + 1;
  if (!strcmp(scene, "double-free")) return freed_twice() + 1;
  if (!strcmp(scene, "threads")) return threaded() + 1;
  if (!strcmp(scene, "null-call")) return through_hook(1) + 1;
  if (!strcmp(scene, "wild-call")) return hook = (void *)0x12345670, through_hook(1) + 1;
  if (!strcmp(scene, "handler")) return handle(SIGUSR1, on_signal, 0), signalled() + 1;
  if (!strcmp(scene, "other-stack")) return handle(SIGUSR1, on_signal_info, SA_SIGINFO | SA_ONSTACK), signalled() + 1;
  if (!strcmp(scene, "crash-handler")) return handle(SIGSEGV, on_fault, SA_ONSTACK), outer(1) + 1;
#ifdef LIBRARY
  if (!strcmp(scene, "library")) return in_library(outer, 2) + 1;
#endif
  return 0;
}

int main(int argc, char **argv) { return play(argv[1]) + 1; }
