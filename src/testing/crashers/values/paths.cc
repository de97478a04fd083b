// As paths.c, through C++'s classes, smart pointers and containers.
#include <cstring>
#include <memory>
#include <string>
#include <vector>

#define STEP __attribute__((noinline))
#define CASE(name) if (!strcmp(argv[1], name))

struct Address { long id; int zip; };
struct Party { virtual ~Party() {} virtual int rank() { return 1; } Address *work = nullptr; };
struct Buyer : Party { std::string name; std::unique_ptr<Address> home; };
struct Order {
  long id = 3;
  std::shared_ptr<Buyer> buyer;
  std::vector<Address *> stops;
  Buyer *contact() const { return buyer.get(); }
  STEP int zip() const { return contact()->work->zip + id; }
};

STEP int settle(Order *order) { return order->buyer->home->zip + order->id; }
STEP int by_reference(const Order &order) { return order.buyer->work->zip + order.id; }
STEP int by_element(Order &order, int index) { return order.stops[index]->zip + order.id; }
STEP int ranked(Party *party) { return party->rank() + (party->work != nullptr); }

int main(int argc, char **argv) {
  Order order;
  order.buyer = std::make_shared<Buyer>();
  int result = 0;
  CASE("smart") result = settle(&order);
  CASE("reference") result = by_reference(order);
  CASE("this") result = order.zip();
  CASE("empty") result = by_element(order, argc);
  CASE("element") order.stops = { new Address, new Address, nullptr }, result = by_element(order, argc);
  CASE("vtable") memset((void *)order.contact(), 0, sizeof(Party)), result = ranked(order.contact());
  return result;
}
