/* Values that an optimiser keeps in registers of every kind: across calls that save them, and at the fault. */
#include "fault.h"

#define STEP __attribute__((noinline))
#ifdef __SIZEOF_INT128__
typedef __int128 wide_t;
#else
typedef long long wide_t;
#endif
typedef int lanes_t __attribute__((vector_size(16)));
struct pair { float first, second; };
struct small { short low; signed char middle; unsigned char top; };
struct fields { unsigned one : 3; int two : 9; unsigned three : 20; };

volatile int seed = 1, sink;
int *volatile nowhere;
volatile double real_sink;
volatile wide_t wide_sink;
volatile lanes_t lanes_sink;

/* Each value follows from `n`, which the compiler cannot know. */
#define HOLD(n, work)                                                                      \
  float single = seed * n + 0.5f;                                                          \
  double real = seed * n + 0.1, other = seed * -n - 0.25;                                  \
  long double precise = seed * n + 0.125L;                                                 \
  wide_t wide = -((wide_t)(seed * n) << (sizeof(wide_t) * 8 - 8)) - seed;                  \
  struct pair pair = {seed * n + 0.25f, seed * n + 0.75f};                                 \
  lanes_t lanes = lanes_sink + (lanes_t){n, n + 1, n + 2, n + 3};                          \
  real_sink = single, real_sink = real, real_sink = other, real_sink = precise;            \
  real_sink = pair.first, real_sink = pair.second, wide_sink = wide;                       \
  work;                                                                                    \
  real_sink = single * seed, real_sink = real * seed, real_sink = other * seed;            \
  real_sink = precise * seed, real_sink = pair.first * seed, real_sink = pair.second * seed; \
  wide_sink = wide + seed, lanes_sink = lanes

STEP void third(struct small small, struct fields fields, float given, double _Complex wave) {
  HOLD(3, SAVE_WINDOWS(); *nowhere = 0);
  sink = small.low + small.middle + small.top + fields.one + fields.two + fields.three;
  real_sink = given * __real__ wave * seed + __imag__ wave;
}
void (*volatile to_third)(struct small, struct fields, float, double _Complex) = third;

STEP void second(double passed, float narrow) {
  struct small small = {seed * -300, seed * -4, seed * 200};
  struct fields fields = {seed * 5, seed * -200, seed * 70000};
  real_sink = passed + narrow;
  HOLD(2, to_third(small, fields, seed * 1.5f, __builtin_complex(seed * 2.5, seed * -3.5)));
}

STEP void first(void) { HOLD(1, second(real, single)); }

#ifdef HANDLER
#include <signal.h>

/* It changes registers, and then dies of the same signal, which is blocked. */
STEP void handler(int number) { HOLD(9, *nowhere = 0); }
#endif

int main(void) {
#ifdef HANDLER
  signal(SIGSEGV, handler);
#endif
  first();
  return sink;
}
