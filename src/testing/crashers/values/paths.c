/* Dies through a bad value in one of many ways. The tests say which path of members leads to each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STEP __attribute__((noinline))
#define CASE(name) if (!strcmp(argv[1], name))

struct address { long id; int zip; };
struct buyer { char *name; struct address *work, *home; int visits; };
struct order { long id; struct buyer *seller, *buyer; int (*close)(struct order *); struct { int low, high; } range; };
struct shop { int count; struct order *orders[8]; struct order *open; };

struct shop shop;
int table[16];
volatile int sink;

STEP int settle(struct order *order) { return order->buyer->home->zip + order->id; }
STEP int either(struct order *order, int isWork) {
  sink = isWork ? order->buyer->work->zip : order->buyer->home->id;
  return order->id + isWork;
}
STEP int after_call(struct order *order) { puts("settling"); order->buyer->home->zip = 7; return puts("") + order->id; }
STEP int by_local(struct order *order) { struct address *home = order->buyer->home; puts(""); return home->zip + order->id; }
STEP int zip_of(struct address *address) { return address->zip; }
STEP int by_argument(struct order *order) { return zip_of(order->buyer->home) + order->id; }
STEP int in_library(struct order *order) { return strlen(order->buyer->name) + order->id; }
STEP int in_loop(struct order **orders, int count) {
  int sum = 0;
  for (int i = 0; i < count; i++) sum += orders[i]->id;
  return sum + (orders == shop.orders);
}
STEP int by_global(void) { return shop.open->buyer->home->zip; }
STEP int closing(struct order *order) { return order->close(order) + order->id; }
STEP int average(struct order *order, int total) { return total / order->buyer->visits + order->id; }
STEP int spread(struct order *order, int total) { return total / (order->range.high - order->range.low) + order->id; }
STEP int by_index(int *prices, long index) { int price = prices[index]; sink = index; return price + (prices == table); }
STEP struct order *find(int id) {
  for (int i = 0; i < shop.count; i++)
    if (shop.orders[i]->id == id) return shop.orders[i];
  return NULL;
}
STEP int by_result(int id) { struct order *found = find(id); puts(""); return found->range.low + id; }
STEP int by_cast(void *context) { return ((struct order *)context)->buyer->home->zip; }
/* The variable has moved on by the time of the crash. */
STEP int moved_on(struct buyer *buyer, struct buyer *other) {
  struct address *volatile *slot = &buyer->home;
  buyer = other;
  return (*slot)->zip + buyer->visits;
}
/* In these, what looks guilty at first sight is not. */
STEP int walk_all(struct order **orders) {
  int sum = 0;
  for (;;) sum += (*orders++)->buyer->visits, sink = sum;
}
int next;
STEP int take_next(void) { return shop.orders[next++]->range.low; }
STEP void note(int value) { sink = value; }
STEP int past_call(struct order *order) { struct address *home = order->buyer->home; note(1); return home->zip; }
STEP int replaced(struct order *order, struct order *other) {
  struct address *home = order->buyer->home;
  order = other;
  puts("");
  return home->zip + order->id;
}

int main(int argc, char **argv) {
  struct buyer *buyer = calloc(1, sizeof *buyer), *seller = calloc(1, sizeof *seller);
  struct order *order = calloc(1, sizeof *order);
  *order = (struct order){ argc, seller, buyer, NULL, { argc, argc } };
  shop = (struct shop){ 3, { order, order, order }, order };
  int result = 0;
  CASE("chain") result = settle(order);
  CASE("work") result = either(order, argc);
  CASE("home") result = either(order, argc - 2);
  CASE("after-call") result = after_call(order);
  CASE("local") result = by_local(order);
  CASE("argument") result = by_argument(order);
  CASE("library") result = in_library(order);
  CASE("loop") result = in_loop(shop.orders, argc + 4);
  CASE("global") result = by_global();
  CASE("call") result = closing(order);
  CASE("divide") result = average(order, argc);
  CASE("difference") result = spread(order, argc);
  CASE("index") result = by_index(calloc(4, argc), argc * 100000000L);
  CASE("result") result = by_result(argc + 40);
  CASE("cast") result = by_cast(order);
  CASE("wild") buyer->home = (void *)0x12345670, result = settle(order);
  CASE("moved") seller->home = calloc(1, sizeof *seller->home), result = moved_on(buyer, seller);
  CASE("walk") result = walk_all(shop.orders);
  CASE("next") next = argc + 1, result = take_next();
  CASE("past-call") result = past_call(order);
  CASE("replaced") result = replaced(order, &(struct order){ 1, seller, seller });
  return result + order->id;
}
