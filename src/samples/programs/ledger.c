/* Checks that the books balance. They do not. */
#include <assert.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  long balance = 0;
  for (int i = 1; i < argc; i++) balance += atol(argv[i]);
  assert(balance == 0);
  return 0;
}
