/* Walks a maze without marking where it has been. */
struct room { const char *name; struct room *next; };

__attribute__((noipa)) static int descend(struct room *room, int depth) {
  volatile int seen = depth;
  return descend(room->next, depth + 1) + seen;
}

int main(void) {
  struct room hall = { "hall", 0 }, cellar = { "cellar", &hall };
  hall.next = &cellar;
  return descend(&hall, 0);
}
