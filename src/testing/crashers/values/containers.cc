// Prints what each container holds, as its own library iterates it, and then dies with them all in one frame.
#include <array>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <queue>
#include <set>
#include <span>
#include <stack>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <variant>
#include <vector>
using namespace std;

struct Item { int value; string name; };
struct alignas(64) Wide { int value; };
struct Spaced { alignas(16) char value; };
struct __attribute__((packed)) Packed { char tag; long long value; };
typedef int Quad __attribute__((vector_size(16)));
struct Lanes { int value; Quad lanes; };
struct Empty {};
struct Shape { virtual ~Shape() {} int sides = 0; };
struct Square : Shape { int edge = 7; };
enum class Suit { clubs, hearts };

template <class T> void show(const T &value) {
  auto list = [](const auto &...parts) {
    int count = 0;
    printf("["), ((printf(count++ ? "," : ""), show(parts)), ...), printf("]");
  };
  if constexpr (is_integral_v<T> || is_enum_v<T>) printf("%lld", (long long)value);
  else if constexpr (is_floating_point_v<T>) printf("%g", (double)value);
  else if constexpr (requires { value.substr(); }) {
    printf("\"");
    for (auto unit : value) printf("\\u%04x", (unsigned)unit);
    printf("\"");
  } else if constexpr (requires { value.begin(); }) {
    int count = 0;
    printf("[");
    for (auto at = value.begin(); at != value.end(); ++at) printf(count++ ? "," : ""), show<typename T::value_type>(*at);
    printf("]");
  } else if constexpr (requires { tuple_size<T>::value; }) apply(list, value);
  else if constexpr (requires { value.has_value(); }) value ? list(*value) : list();
  else if constexpr (requires { value.index(); }) visit(list, value);
  else if constexpr (requires { value.lock(); }) show(value.lock());
  else if constexpr (requires { value.load(); }) show(value.load());
  else if constexpr (requires { *value; }) value ? show(*value) : (void)printf("null");
  else if constexpr (requires { value.name; }) list(value.value, value.name);
  else if constexpr (requires { value.tag; }) list(+value.tag, +value.value);
  else if constexpr (requires { value.lanes; }) list(value.value, array{value.lanes[0], 0, 0, 0});
  else if constexpr (requires { value.value; }) list(value.value);
  else list();
}

template <class T> __attribute__((noinline)) void know(const char *name, const T &value) {
  printf("%s\t", name), show(value), printf("\n");
}
#define KEEP(name) ({ asm volatile("" : : "r"(&name) : "memory"); })
#define KNOW(name) know(#name, name), KEEP(name)
#define KNOW_AS(name, json) puts(#name "\t" json), KEEP(name)

/** Gives the words of an object, to damage it. */
template <class T> void **words(T &object) { return (void **)&object; }

/** Where the node of an element links to a node or a head that holds `target`, it links to `other` instead. */
void relink(const void *element, int linkWords, const void *target, const void *other) {
  size_t links = linkWords * sizeof(void *);
  for (char **link = (char **)((char *)element - links); link < element; link++)
    if (*link == (target ? (char *)target - links : nullptr)) *link = (char *)other - links;
}

template <class T> struct Garbage {
  union { T value; };
  Garbage(int byte) { memset((void *)&value, byte, sizeof value); }
  ~Garbage() {}
};
template <class... T> struct Heap : Garbage<T>... { Heap(int byte) : Garbage<T>(byte)... {} };

__attribute__((noinline)) void die() {
  fflush(stdout);
  *(volatile int *)nullptr = 0;
}

__attribute__((noinline)) void damaged() {
  vector<int> huge{1, 2, 3}, wild{1, 2, 3}, backwards{1, 2, 3}, sound{4, 5};
  words(huge)[1] = words(huge)[2] = (char *)words(huge)[0] + ((size_t)1 << (sizeof(size_t) * 8 - 2));
  for (int at = 0; at < 3; at++) words(wild)[at] = (char *)0x1000 + (at ? 12 : 0);
  swap(words(backwards)[0], words(backwards)[1]);
  vector<vector<int>> partly{{1}, {2}, {3}};
  words(partly[1])[0] = (char *)0x1000;
  list<long> ring{1, 2, 3, 4};
  relink(&*next(ring.begin(), 2), 2, &ring.back(), &ring.front());
  forward_list<long> loop{1, 2, 3};
  relink(&*next(loop.begin(), 2), 1, nullptr, &loop.front());
  set<long> tree{1, 2, 3};
  relink(&*tree.rbegin(), 4, nullptr, &*next(tree.begin()));
  list<long> late(5000, 8);
  relink(&*next(late.begin(), 2999), 2, &*next(late.begin(), 3000), &late.front());
  auto dangling = make_shared<int>(1);
  operator delete(words(dangling)[1]);
  Heap<string, vector<int>, vector<bool>, deque<int>, list<long>, forward_list<long>, map<int, int>, unordered_set<int>,
       optional<int>, variant<int, char>, shared_ptr<int>, span<int>, string_view> filled(0xa5);
  KEEP(huge), KEEP(wild), KEEP(backwards), KEEP(sound), KEEP(partly), KEEP(ring), KEEP(loop), KEEP(tree), KEEP(late);
  KEEP(filled), KEEP(dangling);
  die();
  KEEP(huge), KEEP(wild), KEEP(backwards), KEEP(sound), KEEP(partly), KEEP(ring), KEEP(loop), KEEP(tree), KEEP(late);
  KEEP(filled);
}

int main() {
  string none, brief = "brief", lengthy(300, 'x'), zeros("a\0b", 3);
  KNOW(none), KNOW(brief), KNOW(lengthy), KNOW(zeros);
  wstring wide = L"wide \u03a9 enough for the heap", letter = L"\u03a9";
  u16string utf16 = u"pair \U0001f600";
  string_view part = string_view(brief).substr(1, 3), nothing;
  KNOW(wide), KNOW(letter), KNOW(utf16), KNOW(part), KNOW(nothing);

  vector<int> empty, numbers{3, -1, 4, 1, 5}, many;
  vector<bool> bits, noBits;
  deque<int> queued, noDeque;
  map<int, int> squares, noMap;
  for (int at = 0; at < 1500; at++) {
    many.push_back(at * 3), squares[at] = at * at;
    at % 3 ? queued.push_back(at) : queued.push_front(at);
    if (at < 70) bits.push_back(at % 3 == 0);
  }
  KNOW(empty), KNOW(numbers), KNOW(many), KNOW(bits), KNOW(noBits), KNOW(queued), KNOW(noDeque), KNOW(squares), KNOW(noMap);
  vector<Item> items{{1, "one"}, {2, "two, which is too long to be local"}};
  array<short, 3> three{7, 8, 9};
  array<int, 0> zero;
  span<int> some(numbers.data() + 1, 3);
  span<short, 3> fixed(three);
  deque<array<int, 150>> large(20, {1, 2});
  KNOW(items), KNOW(three), KNOW(zero), KNOW(some), KNOW(fixed), KNOW(large);

  list<string> names{"ada", "grace"}, noList;
  list<Wide> aligned{{1}, {2}};
  forward_list<Spaced> spaced{{1}, {2}};
  forward_list<Packed> packed{{1, 2}, {3, 4}};
  map<int, Lanes> lanes;
  lanes[1].value = 2, lanes[1].lanes[0] = 3;
  KNOW(lanes), KNOW(names), KNOW(noList), KNOW(aligned), KNOW(spaced), KNOW(packed);

  map<string, Item> byName{{"pen", {3, "blue"}}, {"ink", {4, "black"}}};
  multimap<char, long double> twice{{'a', 1.5}, {'a', 2.5}};
  set<short> small{5, 1, 3};
  multiset<Suit> suits{Suit::hearts, Suit::clubs, Suit::hearts};
  map<pair<int, int>, map<char, Spaced>> nested{{{1, 2}, {{'x', {3}}}}};
  unordered_map<string, vector<int>> hashed{{"odd", {1, 3}}, {"even", {2}}};
  unordered_multimap<int, long double> hashedTwice{{1, 0.5}, {1, 0.25}};
  unordered_set<int> hashedSet{10, 20, 30}, noHashed;
  KNOW(byName), KNOW(twice), KNOW(small), KNOW(suits), KNOW(nested), KNOW(hashed), KNOW(hashedTwice), KNOW(hashedSet), KNOW(noHashed);

  stack<int> stacked;
  queue<int> waiting;
  priority_queue<int> best;
  for (int each : {1, 2}) stacked.push(each), waiting.push(each), best.push(each);
  KNOW_AS(stacked, "[1,2]"), KNOW_AS(waiting, "[1,2]"), KNOW_AS(best, "[2,1]");

  pair<int, string> both{1, "second"};
  tuple<char, Empty, tuple<int, double>, string> mixed{'c', {}, {2, 2.5}, "last"};
  optional<Item> present = Item{5, "five"}, absent;
  variant<int, string, double> first = 1, second = "text", third = 0.5;
  KNOW(both), KNOW(mixed), KNOW(present), KNOW(absent), KNOW(first), KNOW(second), KNOW(third);

  unique_ptr<Item> owned(new Item{6, "six"}), unowned;
  unique_ptr<int, void (*)(void *)> freed(new (malloc(sizeof(int))) int(9), free);
  shared_ptr<Item> shared = make_shared<Item>(Item{7, "seven"}), again = shared, unshared;
  weak_ptr<Item> weak = shared, expired = make_shared<Item>();
  atomic<int> counter{-42};
  atomic<bool> flag{true};
  atomic<Item *> current{owned.get()};
  KNOW(owned), KNOW(unowned), KNOW(freed), KNOW(shared), KNOW(again), KNOW(unshared), KNOW(weak), KNOW(expired);
  KNOW(counter), KNOW(flag), KNOW(current);

  unique_ptr<Shape> shape = make_unique<Square>();
  unique_ptr<int[]> several(new int[3]{4, 5, 6});
  string secret = string("key ") + getenv("TOKEN");
  map<string, wstring> secrets{{getenv("TOKEN"), wstring(secret.begin(), secret.end())}};
  vector<char> secretBytes(secret.begin(), secret.end());
  KEEP(shape), KEEP(several), KEEP(secret), KEEP(secrets), KEEP(secretBytes);
  damaged();
  KEEP(part), KEEP(nothing), KEEP(three), KEEP(zero), KEEP(some), KEEP(fixed), KEEP(counter), KEEP(flag), KEEP(current);
}
