#include <cstdlib>
#include <cstring>
#include <exception>
#include <stdexcept>
#include <string>
#include <thread>
#include <unistd.h>
#include <vector>

#define SCENE extern "C" __attribute__((noinline)) void
struct Shape {
  Shape() { describe(); }
  __attribute__((noinline)) void describe() { area(); usleep(1); }
  virtual int area() = 0;
};
struct Square : Shape { int area() override { return 4; } };
struct Refusal : std::exception { const char *what() const noexcept override { return "refused"; } };
struct Loud { __attribute__((noinline)) ~Loud() noexcept(false) { throw std::logic_error("from a destructor"); } };

SCENE throws(int) { throw std::runtime_error("no such order"); }
SCENE throws_int(int n) { throw n; }
SCENE throws_text(int) { throw "plain text"; }
SCENE throws_own(int) { throw Refusal(); }
SCENE out_of_range(int n) { usleep(std::vector<int>(1).at(n)); }
SCENE allocates(int n) { char *volatile p = new char[size_t(n) << 50]; }
SCENE promises(int n) noexcept { throws(n); }
SCENE unwinds(int n) { try { Loud loud; throws(n); } catch (...) {} }
SCENE forgets_join(int) { std::thread worker(pause); }
SCENE in_thread(int n) { std::thread(throws, n).join(); }
SCENE rethrows_nothing(int) { throw; }
SCENE rethrows(int n) { try { throws(n); } catch (...) { throw; } }
SCENE rethrows_pointer(int) { std::rethrow_exception(std::make_exception_ptr(std::runtime_error("kept for later"))); }
SCENE terminates(int) { std::terminate(); }
SCENE terminates_later(int n) { try { throws(n); } catch (...) {} std::terminate(); }
SCENE terminates_in_catch(int n) { try { throws(n); } catch (...) { std::terminate(); } }
SCENE aborts_in_catch(int n) { try { throws(n); } catch (...) { abort(); } }
SCENE own_handler(int n) { std::set_terminate([] { abort(); }); throws(n); }
SCENE pure(int) { Square square; }
SCENE indexes(int n) { std::vector<int> one(1); usleep(one[n]); }

int main(int argc, char **argv) {
#define RUN(name) if (!strcmp(argv[1], #name)) name(argc);
  RUN(throws) RUN(throws_int) RUN(throws_text) RUN(throws_own) RUN(out_of_range) RUN(allocates) RUN(promises)
  RUN(unwinds) RUN(forgets_join) RUN(in_thread) RUN(rethrows_nothing) RUN(rethrows) RUN(rethrows_pointer)
  RUN(terminates) RUN(terminates_later) RUN(terminates_in_catch) RUN(aborts_in_catch) RUN(own_handler) RUN(pure)
  RUN(indexes)
}
