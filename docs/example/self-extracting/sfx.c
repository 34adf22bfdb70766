// `sfx IN OUT` writes a copy of itself, then IN as runs, then the offset of those runs. That copy,
// run with no arguments, writes the original to the file "data.out".
#include <stdio.h>

// A run is a count from 1 to 255 and a byte.
static void write_runs(FILE* in, FILE* out) {
  for (int byte = getc(in); byte != EOF;) {
    int count = 1;
    int next;
    while ((next = getc(in)) == byte && count < 255) ++count;
    putc(count, out);
    putc(byte, out);
    byte = next;
  }
}

static int pack(FILE* self, FILE* in, FILE* out) {
  if (!in || !out) return 0;
  for (int byte; (byte = getc(self)) != EOF;) putc(byte, out);
  const long start = ftell(out);
  write_runs(in, out);
  return fwrite(&start, sizeof start, 1, out) == 1 && fclose(out) == 0;
}

static int extract(FILE* self, FILE* out) {
  long start = 0;
  if (!out || fseek(self, -(long)sizeof start, SEEK_END) != 0) return 0;
  const long end = ftell(self);
  if (fread(&start, sizeof start, 1, self) != 1 || fseek(self, start, SEEK_SET) != 0) return 0;
  for (long at = start; at < end; at += 2) {
    const int count = getc(self);
    const int byte = getc(self);
    for (int i = 0; i < count; ++i) putc(byte, out);
  }
  return fclose(out) == 0;
}

int main(int argc, char** argv) {
  FILE* self = fopen("/proc/self/exe", "rb");
  if (self && argc == 3 && pack(self, fopen(argv[1], "rb"), fopen(argv[2], "wb"))) return 0;
  if (self && argc == 1 && extract(self, fopen("data.out", "wb"))) return 0;
  fputs("usage: sfx IN OUT\n", stderr);
  return 1;
}
