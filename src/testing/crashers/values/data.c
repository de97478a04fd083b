/* Every kind of C data, in frames that an optimiser treats in different ways. */
#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "fault.h"

#define STEP __attribute__((noinline))
enum colour { RED, GREEN = 5, BLUE = -2 };
enum access { READ = 1, WRITE = 2, RUN = 4 };
struct point { int x, y; };
struct flags { unsigned ready : 1; signed level : 5; enum access mode : 3; unsigned long long wide : 40; bool last : 1; };
struct __attribute__((packed)) tight { char tag; unsigned spans : 29; short rest; };
union word { uint32_t whole; uint8_t bytes[4]; float real; };
struct node { struct node *next; const char *label; struct point at; union { int count; unsigned mask; }; };
struct mixed { double weight; float ratio; int id; };
struct message { size_t length; char text[]; };
typedef int (*compare_t)(const void *, const void *);

volatile int sink, zero;
int *volatile nowhere;
struct node tail = {0, "tail", {3, -4}, {7}}, head = {&tail, "head", {1, 2}, {-1}};
static struct flags settings = {1, -7, READ | RUN, 0x123456789aULL, true};
struct tight packed = {'t', 0x1234567, -9};
static const char *const names[] = {"one", "two", NULL};
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
long double precise = 0.333333333333333333333333333333333333L;
double complex wave = 1.5 + 2.25 * I;
char greeting[16] = "hello\n";
wchar_t wide[] = L"wid\u00e9";
struct message *note;
#ifdef __SIZEOF_INT128__
__int128 huge = -((__int128)1 << 100) - 5;
#endif

STEP void use(const void *data) { __asm__ volatile("" : : "r"(data) : "memory"); }

static inline int scaled(const struct point *p, int factor) {
  int sum = p->x * factor + p->y;
  SAVE_WINDOWS();
  *nowhere = sum;
  return sum + p->x;
}

STEP double leaf(struct mixed m, struct point p, double d, float f, long long big, char letter) {
  static int calls = 41;
  const int limit = 12;
  struct point local = {p.y + 1, p.x - 1};
  calls++;
  sink = scaled(&local, limit);
  return m.weight * d + m.ratio * f + m.id + big + letter + local.x + calls;
}

STEP int compare(const void *a, const void *b) {
  int left = *(const int *)a, right = *(const int *)b;
  struct mixed m = {left * 0.5, right * 0.1f, left - right};
  double kept = left * 1.25;
  for (int round = 1; round < sink + 3; round++) {
    short left = round * -3;
    kept += leaf(m, (struct point){left, right}, kept, 0.1f, -5000000000LL * round, 'q');
  }
  return kept > left;
}

STEP int sorted(int count, enum colour colour, compare_t by) {
  int numbers[count], table[count][2];
  union word word = {.real = 1.5f};
  struct flags copy = settings;
  for (int i = 0; i < count; i++) numbers[i] = table[i][0] = 10 * count - i, table[i][1] = i;
  use(&word), use(&copy), use(table), use(names), use(&settings);
  qsort(numbers, count, sizeof *numbers, by);
  return numbers[0] + colour + table[1][1];
}

STEP int forgets(int unused_later, const char *label, unsigned char small) {
  sink = unused_later + small;
  use(label);
  sink = 0;
  return sorted(4 + zero, BLUE, compare) + 1;
}

STEP int jumps_again(int a, int b) { return forgets(a + b, head.label, 200); }
STEP int jumps(int a) { return jumps_again(a * 2, 7); }

int main(int argc, char **argv) {
  uint64_t serial = 0xfedcba9876543210ULL + argc;
  note = malloc(sizeof *note + 8);
  note->length = strlen(strcpy(note->text, "flex"));
  sink = jumps(argc + 20);
  return serial >> sink;
}
