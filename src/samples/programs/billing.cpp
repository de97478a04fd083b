// Settles a day's orders on a pool of threads. One of them is a guest's.
#include <cstdio>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "pool.h"

enum class Stage { DRAFT, PENDING, PAID };
enum class Region { NORTH, SOUTH, ISLANDS };

struct Address {
  std::string city;
  Region region;
};

struct Customer {
  int id;
  std::string name;
  Address *address;
  bool is_guest;
};

struct Line {
  std::string item;
  double price;
  int count;
};

struct Order {
  int id;
  Stage stage;
  std::shared_ptr<Customer> customer;
  std::vector<Line> lines;
};

struct Ledger {
  std::map<Region, double> rates;
  std::vector<Order> open;

  double settle(const Order &order, int attempt) {
    double net = 0;
    for (const Line &line : order.lines)
      net += line.price * line.count;
    // Guests have no address until they pay.
    Region region = order.customer->address->region;
    double gross = net * (1 + rates.at(region));
    std::printf("%d/%d: %.2f\n", order.id, attempt, gross);
    return gross;
  }

  double close(int day) {
    double total = 0;
    for (const Order &order : open)
      if (order.stage == Stage::PENDING)
        total += settle(order, 1);
    std::printf("day %d: %.2f\n", day, total);
    return total;
  }
};

void run_batch(Ledger &ledger, const char *zone, int day) {
  // Settling starts once the other threads are idle.
  std::this_thread::sleep_for(std::chrono::seconds(1));
  double total = ledger.close(day);
  std::printf("%s: %.2f\n", zone, total);
}

void write_audit(Queue<std::string> &entries) {
  for (;;) std::puts(entries.take().c_str());
}

int main(int argc, char **argv) {
  std::string zone = argc > 1 ? argv[1] : "all";
  Address harbour{"Bergen", Region::NORTH};
  auto ada = std::make_shared<Customer>(Customer{3, "Ada", &harbour, false});
  auto guest = std::make_shared<Customer>(Customer{7, "guest", nullptr, true});

  auto ledger = std::make_unique<Ledger>();
  ledger->rates = {{Region::NORTH, 0.25}, {Region::SOUTH, 0.2}, {Region::ISLANDS, 0.1}};
  ledger->open = {
      {40, Stage::PAID, ada, {{"kettle", 34.5, 1}}},
      {41, Stage::PENDING, ada, {{"mug", 8, 4}}},
      {42, Stage::PENDING, guest, {{"teapot", 24.5, 1}, {"green tea", 6.25, 2}}},
  };

  Queue<std::string> entries;
  std::thread auditor(write_audit, std::ref(entries));
  Pool pool(6);
  Queue<int> finished;
  pool.submit([&] {
    run_batch(*ledger, zone.c_str(), 19);
    finished.put(0);
  });
  std::exit(finished.take());
}
