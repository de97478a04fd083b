#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SCENE __attribute__((noinline)) int
int shared;
static void *bump(void *unused) { shared++; return 0; }

SCENE after_free(int n) { int *volatile p = malloc(16); free(p); return p[1]; }
SCENE copies(int n) { char *volatile p = malloc(8); memset(p, 0, n * 8); return p[0]; }
SCENE freed_twice(int n) { char *volatile p = malloc(8); free(p); free(p); return 0; }
SCENE on_stack(int n) { int room[2] = {0}, *volatile p = room; return p[n]; }
SCENE leaks(int n) { for (int i = 0; i < 9; i++) { char *volatile p = malloc(77); p = 0; } return 0; }
SCENE null(int n) { int *volatile p = 0; return *p; }
SCENE overflows(int n) { return INT_MAX - 1 + n; }
SCENE races(int n) { pthread_t t; pthread_create(&t, 0, bump, 0); usleep(200000); shared++; return pthread_join(t, 0); }
SCENE unset(int n) { int *volatile p = malloc(16); if (p[1]) puts(""); return 0; }
SCENE recovers(int n) { after_free(n); overflows(n); abort(); }
SCENE second(int n) { after_free(n); return null(n); }

int main(int argc, char **argv) {
#define RUN(name) if (!strcmp(argv[1], #name)) shared = name(argc);
  RUN(after_free) RUN(copies) RUN(freed_twice) RUN(on_stack) RUN(leaks) RUN(null) RUN(overflows) RUN(races) RUN(unset)
  RUN(recovers) RUN(second)
}
