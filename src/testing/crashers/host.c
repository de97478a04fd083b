/* host FILE ENTRY [ADDRESS OFFSET SIZE]...: loads a build of guest.c and calls it. When it faults, prints the registers,
   the return addresses that it noted, and the stack. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void *trail[4];
static char *top, other_stack[65536];

static void on_fault(int signal, siginfo_t *info, void *context) {
  greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
  write(1, registers, 17 * 8);
  write(1, trail, sizeof trail);
  write(1, (char *)registers[REG_RSP], top - (char *)registers[REG_RSP]);
  _exit(0);
}

int main(int count, char **words) {
  int file = open(words[1], O_RDONLY);
  for (char **word = words + 3; *word; word += 3) {
    char *address = (char *)strtoul(word[0], 0, 0);
    mmap(address, atol(word[2]), 7, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    pread(file, address, atol(word[2]), atol(word[1]));
  }
  sigaltstack(&(stack_t){other_stack, 0, sizeof other_stack}, 0);
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK}, 0);
  top = __builtin_frame_address(0);
  /* The first argument goes in rdi on macOS, and the fourth in rcx, which is the first on Windows. */
  return ((long (*)(void *, long, long, void *))strtoul(words[2], 0, 0))(trail, 0, 0, trail) + 1;
}
