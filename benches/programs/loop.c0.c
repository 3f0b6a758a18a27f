#include <stdio.h>

int main(void) {
  int sum = 0;
  for (int i = 0; i < 25000000; i++) {
    sum = (sum + i) % 1000003;
  }
  printf("%d\n", sum);
}
