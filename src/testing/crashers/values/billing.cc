// Dies in Ledger::settle, with values that the page's tests know.
#include <cstdlib>
#include <map>
#include <memory>
#include <string>
#include <vector>

enum Stage { DRAFT, PENDING, PAID };
struct Address { int zip; int region; };
struct Customer { int id; std::string name; Address *address; bool is_guest; };
struct Line { double price; int count; };
struct Order { unsigned long id; Stage stage; std::shared_ptr<Customer> customer; std::vector<Line> lines; };
struct Point { short x, y; int weight; };

Point billing_origin = {0x1122, 0x3344, 0x55667788};
int billing_squares[25000];

class Ledger {
  std::map<std::string, double> rates{{"emea", 0.25}, {"apac", 0.125}};

public:
  double settle(const Order &order, int retry) {
    double net = 0;
    for (const Line &line : order.lines) net += line.price * line.count;
    return net * order.customer->address->region + retry;
  }
};

double run_batch(const char *zone, int limit) {
  Point corner = {3, 4, 500};
  Point *origin = &billing_origin, *wild = (Point *)0x1230;
  const char *token = getenv("API_TOKEN");
  Order order{42, PENDING, std::make_shared<Customer>(Customer{7, "guest", nullptr, true}), {{19.5, 1}, {4.25, 2}}};
  return Ledger().settle(order, 2);
}

int main() {
  for (int i = 0; i < 25000; i++) billing_squares[i] = i * i;
  return run_batch("emea", 500);
}
