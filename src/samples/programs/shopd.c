/* A tiny shop server whose third worker prices an order that has no customer. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct customer { long id; const char *name; long visits; double discount; };
struct order { char *request; struct customer *customer; double prices[4]; };

static pthread_barrier_t started;

__attribute__((noipa)) static double total(struct customer *customer, struct order *order, const char *request) {
  double sum = 0;
  for (int i = 0; i < 4; i++) sum += order->prices[i];
  return request[0] == 'P' ? sum * (1 - customer->discount) : 0;
}

static void checkout(struct order *order) { order->prices[0] = total(order->customer, order, order->request); }

static void on_request(struct order *order) {
  if (strstr(order->request, "/checkout")) checkout(order);
}

static void *serve(void *argument) {
  struct order *order = argument;
  pthread_barrier_wait(&started);
  if (order) {
    usleep(50000);
    on_request(order);
  }
  pause();
  return NULL;
}

int main(void) {
  struct order *order = calloc(1, sizeof *order);
  *order = (struct order){ strdup("POST /checkout HTTP/1.1"), NULL, { 19.5, 4.25, 120, 0.75 } };

  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 128 * 1024);
  pthread_barrier_init(&started, NULL, 3);
  pthread_t worker;
  for (int i = 0; i < 3; i++) pthread_create(&worker, &small, serve, i == 2 ? order : NULL);
  return pthread_join(worker, NULL);
}
