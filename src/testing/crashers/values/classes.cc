// C++ data that needs no printer.
namespace shop {
enum class State : unsigned char { Open = 1, Paid = 200 };
struct Named { virtual ~Named() {} const char *name = "anonymous"; };
struct Priced : virtual Named { double price = 9.75; virtual double total() const { return price; } };
struct Stocked : virtual Named { int stock = 3; virtual void count() {} };
template <class T, int N> struct Box { T items[N]; static int made; };
template <class T, int N> int Box<T, N>::made = N;
int opened = 17;
namespace { long hidden = -8; }

struct Item : Priced, Stocked {
  static const int kLimit = 99;
  static Item *latest;
  State state = State::Paid;
  Box<short, 3> box = {{1, -2, 3}};
  int &counter = opened;
  __attribute__((noinline)) int sell(const int &amount, Priced &&moved, bool urgent);
};
Item *Item::latest;
}
int *volatile nowhere;
int shop::Stocked::*field = &shop::Stocked::stock;

int shop::Item::sell(const int &amount, Priced &&moved, bool urgent) {
  int before = stock + hidden++ + box.made;
  auto take = [&, amount](int extra) __attribute__((noinline)) { return *nowhere = before + amount + extra; };
  return take(urgent) + moved.price + before;
}

template <class... Rest> __attribute__((noinline)) int checkout(shop::Stocked *stocked, shop::Named &named, Rest... rest) {
  int amount = 2;
  return static_cast<shop::Item *>(stocked)->sell(amount, shop::Priced(), true) + named.name[0] + (rest + ...);
}

int main(int argc, char **) {
  shop::Item item;
  item.name = "lamp";
  shop::Item::latest = &item;
  return checkout(&item, item, argc, 2.5) + 1;
}
