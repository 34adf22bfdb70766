// LZSS. A flag byte says which of the next eight items are matches. A match is two bytes: 12 bits
// of distance and 4 of length. Any other item is one byte as it stands.
#pragma once

#include <stdio.h>

void lzss_encode(const unsigned char* data, long size, FILE* out);
void lzss_decode(FILE* in, FILE* out);
