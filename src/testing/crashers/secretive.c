/* Has a large heap, and copies of its environment's values wherever a careless program would. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define APART __attribute__((noinline))

char *volatile heap;
static pthread_barrier_t ready;

APART static void nap(int depth) {
  if (depth > 0) nap(depth - 1);
  else pthread_barrier_wait(&ready), pause();
  heap[0]++;
}

static void *worker(void *depth) {
  nap((long)depth);
  return 0;
}

APART int fail(char *value, char *copy, char *in_heap, char *removed, char *block) {
  return *(volatile int *)0 + *value + *copy + *in_heap + *removed + *block;
}

int main(int count, char **words) {
  char line[200], *removed = getenv("REMOVED");
  char *volatile block = malloc(64);
  heap = memset(malloc(64 << 20), 'h', 64 << 20);
  strcpy(heap + 4096, "only-in-the-heap");
  unsetenv("REMOVED");
  snprintf(line, sizeof line, "Authorization: %s", getenv("TOKEN"));
  printf("%p %p\n", block, &heap);
  fflush(stdout);

  pthread_t thread;
  pthread_attr_t in_heap;
  pthread_attr_init(&in_heap);
  pthread_attr_setstack(&in_heap, heap + (1 << 20), 1 << 17);
  pthread_barrier_init(&ready, 0, count > 1 ? 4 : 1);
  for (long depth = 0; count > 1 && depth < 3; depth++) pthread_create(&thread, depth ? 0 : &in_heap, worker, (void *)depth);
  pthread_barrier_wait(&ready);
  usleep(100000);
  return fail(getenv("TOKEN"), line, strdup(getenv("PIN")), removed, block + 8) + 1;
}
