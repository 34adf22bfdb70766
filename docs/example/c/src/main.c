#include <stdlib.h>
#include <string.h>

#include "lzss.h"

static int encode(FILE* in, FILE* out) {
  fseek(in, 0, SEEK_END);
  const long size = ftell(in);
  rewind(in);
  unsigned char* data = malloc(size + 1);
  if (!data || fread(data, 1, size, in) != (size_t)size) return 0;
  lzss_encode(data, size, out);
  return 1;
}

int main(int argc, char** argv) {
  if (argc != 4 || (strcmp(argv[1], "c") != 0 && strcmp(argv[1], "d") != 0)) {
    fputs("usage: lzss c|d IN OUT\n", stderr);
    return 2;
  }
  FILE* in = fopen(argv[2], "rb");
  FILE* out = in ? fopen(argv[3], "wb") : NULL;
  if (out && *argv[1] == 'd') lzss_decode(in, out);
  if (out && (*argv[1] == 'd' || encode(in, out)) && fclose(out) == 0) return 0;
  perror("lzss");
  return 1;
}
