// Dies in the way that its argument names.
#include <algorithm>
#include <cstdlib>
#include <functional>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "padding.h"

volatile int sink;

namespace shop {
struct Customer { long id, visits, discount; };

class Order {
 public:
  Customer *volatile customer = nullptr;
  long discount() const { return customer->discount; }
  __attribute__((noinline)) long total() const { return 100 - discount() + sink; }
};

namespace {
__attribute__((noinline)) long checkout(const Order &order) { return order.total() + sink; }
}

template <typename Number> __attribute__((noinline)) Number price(const Order &order, Number count) {
  return checkout(order) * count;
}

__attribute__((noinline)) void refuse(int code) {
  if (code) throw std::runtime_error("no such order");
}
}

int main(int, char **argv) {
  const std::string scene = argv[1];
  shop::Order order;
  std::vector<int> counts = {3, 1, 2};
  if (scene == "method") sink = shop::price(order, 2);
  if (scene == "sort") std::sort(counts.begin(), counts.end(), [&](int a, int b) { return shop::price(order, a) < b; });
  if (scene == "thread") std::thread(std::function<void()>([&] { std::this_thread::sleep_for(std::chrono::milliseconds(200)); sink = shop::price(order, 1.5); })).join();
  if (scene == "throw") shop::refuse(1);
  if (scene == "catch") {
    try {
      shop::refuse(1);
    } catch (const std::exception &) {
      std::abort();
    }
  }
  return counts[0];
}
