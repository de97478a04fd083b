/* With -DNAME, a library that has the thread-local NAME. Each thread sets each variable to its id plus a constant. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef NAME
__thread char before[3] = "ab";
__thread long NAME = -1;
void SET(long value) { NAME = value; }
#else
__thread char odd = 'x';
__thread long exported __attribute__((aligned(64))) = -1;
static __thread volatile long private;
void set_linked(long) __attribute__((weak));
static void (*set_stale)(long), (*set_opened)(long), (*set_fixed)(long);
static pthread_barrier_t step;
int *volatile nowhere;

static void *work(void *uses_opened) {
  long id = syscall(SYS_gettid);
  if (set_stale) set_stale(-5);
  pthread_barrier_wait(&step);
  pthread_barrier_wait(&step);
  exported = id + 1, private = id + 2;
  if (uses_opened && set_linked) set_linked(id + 3), set_opened(id + 4), set_fixed(id + 5);
  errno = id + 6;
  pthread_barrier_wait(&step);
  for (;;) pause();
}

int main(void) {
  long id = syscall(SYS_gettid);
  pthread_t threads[2];
  pthread_barrier_init(&step, 0, 3);
#ifndef STATIC
  void *stale = dlopen("./libstale.so", RTLD_NOW);
  set_stale = dlsym(stale, "set_stale");
#endif
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, work, i ? 0 : &step);
  pthread_barrier_wait(&step);
#ifndef STATIC
  /* The next library takes over its id, and a thread that does not use that one keeps the old block. */
  dlclose(stale);
  set_opened = dlsym(dlopen("./libopened.so", RTLD_NOW), "set_opened");
  set_fixed = dlsym(dlopen("./libfixed.so", RTLD_NOW), "set_fixed");
  set_linked(id + 3), set_opened(id + 4), set_fixed(id + 5);
#endif
  pthread_barrier_wait(&step);
  pthread_barrier_wait(&step);
  exported = id + 1, private = id + 2, errno = id + 6;
  __asm__ volatile("" : : : "memory");
  return *nowhere;
}
#endif
