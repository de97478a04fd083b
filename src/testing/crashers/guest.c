/* Needs no system, so that it can be linked for Windows or macOS and run by host.c. Each function notes where it returns to. */
#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
void __chkstk(void) __attribute__((naked));
void __chkstk(void) { __asm__("ret"); }
#else
#define EXPORTED
#endif
#define FUNCTION __attribute__((noinline)) long
#define NOTE(depth) trail[depth] = __builtin_return_address(0)

EXPORTED FUNCTION leaf(void **trail, long *nowhere) {
  NOTE(0);
  return *nowhere;
}

static FUNCTION unexported(void **trail, volatile long *values) {
  long a = values[0], b = values[1], c = values[2], d = values[3];
  NOTE(1);
  return (leaf(trail, (long *)0x18) ^ a) * b + c * d;
}

EXPORTED FUNCTION growing(void **trail, long count) {
  NOTE(2);
  return unexported(trail, __builtin_alloca(count)) + count;
}

EXPORTED FUNCTION roomy(void **trail) {
  volatile char room[70000];
  room[0] = 99;
  NOTE(3);
  return growing(trail, room[0]) + room[1];
}
