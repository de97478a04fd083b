/* crasher WORK AMOUNT: makes that many threads, frames, mappings or megabytes, and then dies. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define APART __attribute__((noinline))
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)

static pthread_barrier_t ready;
volatile long sink, *volatile nowhere;

APART static long wait_for_work(long depth) {
  if (depth > 0) return wait_for_work(depth - 1) ^ sink;
  pthread_barrier_wait(&ready);
  return pause() + sink;
}

static void *worker(void *number) { return (void *)(wait_for_work((long)number % 8) + sink); }

APART static long descend(long depth) {
  volatile char room[96];
  room[0] = depth;
  return descend(depth + 1) + room[0];
}

APART static long fail(void) { return *nowhere + sink; }

static void start_threads(long count) {
  pthread_t thread;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 1 << 16);
  pthread_barrier_init(&ready, 0, count + 1);
  for (long number = 0; number < count; number++) pthread_create(&thread, &small, worker, (void *)number);
  pthread_barrier_wait(&ready);
  sleep(1);
}

/* Neighbours that differ in their permissions stay apart. */
static void map_pages(long count) {
  char *pages = mmap(0, count * 4096, PROT_READ | PROT_WRITE, ANONYMOUS, -1, 0);
  for (long page = 0; page < count; page++) {
    pages[page * 4096] = 1;
    if (page % 2) mprotect(pages + page * 4096, 4096, PROT_READ);
  }
}

/* Like a real heap, it is pointers, small numbers, words and zeros, and no page is like another. */
static void fill_heap(size_t size) {
  uint64_t *heap = malloc(size), random = 88172645463325252;
  const char *words = "GET /orders?id=customer name=price total checkout session HTTP/1.1 content-length: accept ";
  for (size_t at = 0; at + 8 <= size / 8; at += 8) {
    random ^= random << 13, random ^= random >> 7, random ^= random << 17;
    heap[at] = (uint64_t)(heap + (random >> 52 << 3));
    heap[at + 1] = random & 63;
    memcpy(heap + at + 2, words + (random >> 8 & 63), 24);
  }
  strcpy((char *)heap + size - 100, "needle-in-the-heap");
  sink = (long)heap;
}

int main(int count, char **words) {
  long amount = atol(words[2]);
  if (!strcmp(words[1], "threads")) start_threads(amount);
  if (!strcmp(words[1], "frames")) return descend(0) + sink;
  if (!strcmp(words[1], "mappings")) map_pages(amount);
  if (!strcmp(words[1], "heap")) fill_heap(amount * 1000000);
  if (!strcmp(words[1], "sparse")) *(char *)mmap(0, amount * 1000000, PROT_READ | PROT_WRITE, ANONYMOUS, -1, 0) = 1;
  return fail() + sink;
}
