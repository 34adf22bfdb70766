// Undoes encode.cpp, from stdin to stdout.
#include <cstdio>

int main() {
  for (int byte = 0; (byte = getchar()) != EOF;) {
    int count = 1;
    if (byte == 0) {
      count = getchar();
      byte = getchar();
    }
    while (count-- > 0) putchar(byte);
  }
}
