// Run-length coding from stdin to stdout. A run is a zero, a count and a byte.
#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv) {
  const int shortest_run = argc > 1 ? atoi(argv[1]) : 4;
  for (int next = getchar(); next != EOF;) {
    const int byte = next;
    int count = 0;
    for (; next == byte && count < 255; next = getchar()) ++count;
    if (count >= shortest_run || byte == 0) {
      printf("%c%c%c", 0, count, byte);
    } else {
      while (count-- > 0) putchar(byte);
    }
  }
}
