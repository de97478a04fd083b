/* Overflows its stack in the way that its argument names. */
#include <string.h>
#include "padding.h"
#define APART __attribute__((noinline))

volatile int sink;

APART static int tiny(int n) { return tiny(n + 1) ^ sink; }
APART static int keeps(int n) { return keeps(n + 1) ^ n ^ sink; }
APART int buffered(int n) { volatile char b[100]; b[0] = n; return buffered(n + 1) + b[0]; }

int pong(int), pang(int);
APART int ping(int n) { return pong(n + 1) ^ n ^ sink; }
APART int pong(int n) { volatile int b[9]; b[0] = n; return n % 3 ? ping(n) ^ b[0] : pang(n) + b[0]; }
APART int pang(int n) { return ping(n) - sink; }

/* The call ends at a multiple of 16, where a function might begin. */
APART int aligned(int n) {
  __asm__ volatile(".p2align 4\n.nops 11\ncall aligned" ::: "memory");
  return sink;
}

APART int visit(int n) { return n + sink; }
APART int passing(int (*volatile each)(int), int n) { return passing(each, each(n)) ^ each(n); }

int main(int argc, char **argv) {
  const char *way = argv[1];
  if (!strcmp(way, "tiny")) return tiny(0) + 1;
  if (!strcmp(way, "keeps")) return keeps(0) + 1;
  if (!strcmp(way, "buffered")) return buffered(0) + 1;
  if (!strcmp(way, "mutual")) return ping(0) + 1;
  if (!strcmp(way, "aligned")) return aligned(0) + 1;
  return passing(visit, argc) + 1;
}
