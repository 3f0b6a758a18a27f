#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

struct node {
  int prime;
  struct node* next;
};

struct node* primes_below(int n) {
  bool* composite = calloc(n, sizeof(bool));
  struct node* primes = NULL;
  for (int i = 2; i < n; i++) {
    if (!composite[i]) {
      struct node* node = calloc(1, sizeof(struct node));
      node->prime = i;
      node->next = primes;
      primes = node;
      for (int j = i + i; j < n; j += i) composite[j] = true;
    }
  }
  free(composite);
  return primes;
}

int main(void) {
  int sum = 0;
  for (int round = 0; round < 100; round++) {
    struct node* p = primes_below(100000);
    while (p != NULL) {
      struct node* next = p->next;
      sum = (sum + p->prime) % 1000003;
      free(p);
      p = next;
    }
  }
  printf("%d\n", sum);
}
