// A "compressor" that does a fixed amount of work, to check the gates against.
//
//   spin STEPS
//
// It takes that many steps of a random number generator, and copies stdin to stdout. Unlike
// `calibrate`, it reads no clock: a busy machine slows it, and its instructions never vary.
#include <cstdint>
#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv) {
  if (argc != 2) return fputs("usage: spin STEPS\n", stderr), 2;
  volatile uint64_t state = 1;
  for (uint64_t steps = strtoull(argv[1], nullptr, 10); steps > 0; --steps)
    state = state * 6364136223846793005U + 1;
  for (int byte = 0; (byte = getchar()) != EOF;) putchar(byte);
}
