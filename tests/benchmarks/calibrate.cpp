// A "compressor" with known costs, to check the harness's measurements against.
//
//   calibrate MEGABYTES HOLD_MS BURN_MS
//
// It touches that much memory, holds it, frees it, burns that much CPU time, and copies stdin to
// stdout.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>

int main(int argc, char** argv) {
  if (argc != 4) return fputs("usage: calibrate MEGABYTES HOLD_MS BURN_MS\n", stderr), 2;
  const size_t bytes = strtoull(argv[1], nullptr, 10) * 1'000'000 + 1;
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) return perror("calibrate"), 1;
  for (size_t i = 0; i < bytes; i += 4096) static_cast<volatile char*>(memory)[i] = 1;
  usleep(atoi(argv[2]) * 1000);
  munmap(memory, bytes);
  for (const clock_t end = clock() + atol(argv[3]) * (CLOCKS_PER_SEC / 1000); clock() < end;) {
  }
  for (int byte = 0; (byte = getchar()) != EOF;) putchar(byte);
}
