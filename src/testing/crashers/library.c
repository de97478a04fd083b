#include "padding.h"

static volatile int sink;

__attribute__((noinline)) static int relay(int (*callback)(int), int depth) {
  return (depth ? relay(callback, depth - 1) : callback(depth)) ^ sink;
}

int in_library(int (*callback)(int), int depth) { return relay(callback, depth) + sink; }
