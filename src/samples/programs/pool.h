// A queue for one producer, and threads that take their jobs from one.
#pragma once
#include <linux/futex.h>
#include <sys/syscall.h>

#include <atomic>
#include <functional>
#include <thread>
#include <vector>

// Calls the kernel itself, so that a sleeping thread unwinds without libc.
inline void futex(std::atomic<int> &word, int operation, int value) {
  long call = SYS_futex;
  asm volatile("xor %%r10d, %%r10d; syscall"
               : "+a"(call)
               : "D"(&word), "S"(operation), "d"(value)
               : "rcx", "r10", "r11", "memory");
}

template <class Item> class Queue {
  Item items[4];
  std::atomic<int> given{0}, taken{0};

public:
  void put(Item item) {
    items[given % 4] = std::move(item);
    given++;
    futex(given, FUTEX_WAKE, 1);
  }

  Item take() {
    for (;;) {
      int next = taken;
      if (next == given)
        futex(given, FUTEX_WAIT, next);
      else if (taken.compare_exchange_weak(next, next + 1))
        return std::move(items[next % 4]);
    }
  }
};

class Pool {
  Queue<std::function<void()>> jobs;
  std::vector<std::thread> workers;

  void work(int worker) {
    for (;;) {
      std::function<void()> job = jobs.take();
      job();
    }
  }

public:
  explicit Pool(int size) {
    for (int worker = 0; worker < size; worker++)
      workers.emplace_back(&Pool::work, this, worker);
  }

  void submit(std::function<void()> job) { jobs.put(std::move(job)); }
};
