// The fields that describe what a lane has coded. A context is a set of them.
#pragma once

#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

struct History {
  int fields[24];
  int word, last_word, older_word, skeleton, line, last_line;
  uint16_t followers[256];  // the last two bytes that followed each byte

  // Takes in the byte before the lane's cursor.
  void advance(const Lanes& lanes, int lane) {
    const uint8_t* next = lanes.cursor(lane);
    const int position = lanes.position(lane), step = lanes.step, last = next[-1];
    followers[next[-2]] = followers[next[-2]] << 8 | last;
    const bool letter = uint8_t((last | 32) - 'a') < 26 || last > 127;
    if (!letter && word) older_word = last_word, last_word = word;
    word = letter ? hash(word + (last | 32)) >> 40 : 0;
    // The skeleton is the last four bytes, with each run of letters or of digits as one.
    const int type = letter ? 'a' : uint8_t(last - '0') < 10 ? '0' : last;
    if (type != (skeleton & 255)) skeleton = skeleton << 8 | type;
    if (last == '\n') last_line = line, line = step;

    const bool text = lanes.record_period == 1;
    const int sample = lanes.sample_period;
    const int record = text ? std::min(line - last_line, 999) : lanes.record_period;
    const uint8_t* above = next - record;
    // In the order of `Field` in compressors/pac/contexts.hpp. `Hints` sets the next two.
    std::ranges::copy(
        std::initializer_list<int>{last,
                                   next[-2],
                                   next[-3],
                                   next[-4],
                                   next[-5] << 8 | next[-6],
                                   word,
                                   position % sample,
                                   next[-7] << 8 | next[-8],
                                   last_word,
                                   older_word,
                                   lane,
                                   text ? std::min(step - line, 99) : position % record,
                                   *above,
                                   above[sample],
                                   above[-record],
                                   followers[last],
                                   skeleton,
                                   next[line - step],
                                   next[-sample],
                                   (next[-sample] + *above - above[-sample]) & 255},
        fields);
  }

  uint64_t context(int set) const {
    uint64_t key = set;
    for (; set; set &= set - 1) key = hash(key + fields[__builtin_ctz(set)]);
    return hash(key);
  }
};

}  // namespace packscore::pac
