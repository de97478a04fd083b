#ifdef PADDED
/* Puts the unwind tables on a page that the data does not share, as in a large program. */
static const char padding[8192] __attribute__((section(".gcc_except_table.padding"), used)) = {1};
#endif
