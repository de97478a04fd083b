/* A kernel saves SPARC's register windows on the stack at a fault. QEMU does not. */
#ifdef __sparc__
#define SAVE_WINDOWS() __asm__ volatile("flushw" : : : "memory")
#else
#define SAVE_WINDOWS()
#endif
