/* Writes a reading into a string constant. It has no libc, as on a small device. */
struct reading { int tenths; char unit; };

static void stamp(char *label, const struct reading *reading) {
  char digit = '0' + reading->tenths / 100;
  label[0] = digit;
}

int main(void) {
  struct reading reading = { 215, 'C' };
  stamp("?0 degrees", &reading);
  return 0;
}

void _start(void) {
  main();
  __builtin_trap();
}
