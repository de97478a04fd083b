/* Writes a reading into a string constant. */
#include <stdlib.h>

__attribute__((noipa)) static void stamp(char *label, double celsius) { label[0] = '0' + (int)celsius / 10; }

int main(int argc, char **argv) {
  stamp("?0 degrees", argc > 1 ? atof(argv[1]) : 0);
  return 0;
}
