// decode ARCHIVE OUTPUT. A byte n below 128 is followed by n + 1 literals. Any other is a match of
// n - 124 bytes, and is followed by its distance in two bytes, the low one first.
#include <cstdio>

static unsigned char window[1 << 16];

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  FILE* archive = fopen(argv[1], "rb");
  FILE* output = fopen(argv[2], "wb");
  if (!archive || !output) return 1;
  unsigned short at = 0;
  for (int code = 0; (code = getc(archive)) >= 0;) {
    const bool match = code >= 128;
    int distance = match ? getc(archive) : 0;
    if (match) distance += 256 * getc(archive);
    for (int left = match ? code - 124 : code + 1; left > 0; --left, ++at) {
      window[at] = match ? window[(at - distance) & 0xffff] : getc(archive);
      putc(window[at], output);
    }
  }
  return fclose(output) == 0 ? 0 : 1;
}
