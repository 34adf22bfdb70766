#include "lzss.h"

enum { window = 4096, shortest = 3, longest = shortest + 15 };

static long longest_match(const unsigned char* data, long size, long at, long* distance) {
  long best = 0;
  for (long back = 1; back < window && back <= at && best < longest; ++back) {
    long length = 0;
    while (length < longest && at + length < size && data[at + length] == data[at + length - back])
      ++length;
    if (length > best) best = length, *distance = back;
  }
  return best;
}

void lzss_encode(const unsigned char* data, long size, FILE* out) {
  for (long at = 0; at < size;) {
    unsigned char group[17] = {0};
    size_t used = 1;
    for (int item = 0; item < 8 && at < size; ++item) {
      long distance = 0;
      const long length = longest_match(data, size, at, &distance);
      if (length < shortest) {
        group[used++] = data[at++];
        continue;
      }
      group[0] |= 1 << item;
      group[used++] = distance >> 4;
      group[used++] = distance << 4 | (length - shortest);
      at += length;
    }
    fwrite(group, 1, used, out);
  }
}

void lzss_decode(FILE* in, FILE* out) {
  static unsigned char past[window];
  unsigned long at = 0;
  for (int flags; (flags = getc(in)) != EOF;)
    for (int item = 0, first; item < 8 && (first = getc(in)) != EOF; ++item) {
      if (!(flags >> item & 1)) {
        putc(past[at++ % window] = first, out);
        continue;
      }
      const int match = first << 8 | getc(in);
      for (int left = (match & 15) + shortest; left > 0; --left, ++at)
        putc(past[at % window] = past[(at - (match >> 4)) % window], out);
    }
}
