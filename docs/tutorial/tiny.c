// A small compressor for the tutorial. It predicts each bit from the bytes before it, and codes
// the bit with a binary range coder. An archive is the input's length, then the coder's bytes.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define ORDER 1  // how many earlier bytes predict the next: 0, 1 or 2
#define RATE 4   // a prediction moves 1/2^RATE of the way to each bit that it sees

static FILE *in, *out;
static int decoding;
static uint32_t low = 0, high = UINT32_MAX, window;  // `window` is the decoder's last 4 bytes
static int16_t leaning[256 << (8 * ORDER)];          // the chance of a 1, less a half, in 1/65536

// Codes one bit in either direction, and gives it back.
static int code_bit(int bit, uint32_t context) {
  const int chance = 32768 + leaning[context];
  const uint32_t middle = low + (uint32_t)((uint64_t)(high - low) * chance >> 16);
  if (decoding) bit = window <= middle;
  if (bit)
    high = middle;
  else
    low = middle + 1;
  leaning[context] += ((bit ? 65535 : 0) - chance) / (1 << RATE);
  for (; (low ^ high) >> 24 == 0; low <<= 8, high = high << 8 | 255) {
    if (decoding)
      window = window << 8 | (getc(in) & 255);
    else
      putc(low >> 24, out);
  }
  return bit;
}

static void code_bytes(uint32_t length) {
  for (uint32_t history = 0; length > 0; --length) {
    const int byte = decoding ? 0 : getc(in);
    const uint32_t earlier = history & ((1u << (8 * ORDER)) - 1);
    uint32_t bits = 1;  // a 1, then this byte's bits so far
    for (int i = 7; i >= 0; --i) bits = bits << 1 | code_bit(byte >> i & 1, earlier << 8 | bits);
    history = history << 8 | (bits & 255);
    if (decoding) putc(bits & 255, out);
  }
}

static void put_word(uint32_t word) {
  for (int shift = 24; shift >= 0; shift -= 8) putc(word >> shift & 255, out);
}

static uint32_t get_word(void) {
  uint32_t word = 0;
  for (int i = 0; i < 4; ++i) word = word << 8 | (getc(in) & 255);
  return word;
}

int main(int argc, char** argv) {
  if (argc != 4 || (strcmp(argv[1], "c") != 0 && strcmp(argv[1], "d") != 0)) {
    fputs("usage: tiny c|d INPUT OUTPUT\n", stderr);
    return 2;
  }
  if (!(in = fopen(argv[2], "rb")) || !(out = fopen(argv[3], "wb"))) {
    perror(in ? argv[3] : argv[2]);
    return 1;
  }
  decoding = argv[1][0] == 'd';
  if (decoding) {
    const uint32_t length = get_word();
    window = get_word();
    code_bytes(length);
  } else {
    fseek(in, 0, SEEK_END);
    const uint32_t length = (uint32_t)ftell(in);
    rewind(in);
    put_word(length);
    code_bytes(length);
    put_word(low);
  }
  return fclose(out) != 0;
}
