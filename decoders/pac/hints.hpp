// Hints: the bytes that followed a context, or a long match, in the data that all lanes have coded.
#pragma once

#include <cmath>

#include "decoders/pac/history.hpp"

namespace packscore::pac {

// The last 7 different bytes in a context, the newest in the lowest byte, and their counts of up
// to 31. The top bytes of the two words hold 16 bits of the context's key.
struct Slot {
  uint64_t bytes, counts;

  void add(uint64_t byte) {
    const uint64_t differences = bytes ^ byte * each_byte;
    // Finds the byte's place, or else the last one.
    const int shift =
        __builtin_ctzll(((differences - each_byte) & ~differences & each_byte << 7) | 1ull << 55) -
        7;
    const int count = differences >> shift & 255 ? 0 : counts >> shift & 255;
    // A byte whose run is broken loses some of its weight.
    if (shift) counts -= (counts & 255) / 4;
    const uint64_t newer = (1ull << shift) - 1, older = ~255ull << shift;
    bytes = (bytes & older) | (bytes & newer) << 8 | byte;
    counts = (counts & older) | (counts & newer) << 8 | std::min(count + 1, 31);
  }
};

// A match shows as a slot with one byte, whose count grows with the match's length.
struct Hint : Slot {
  uint64_t key;  // the hash of the context, or of the last bytes
  int match;     // the position of the byte that a match predicts, or 0
  int length;    // the bytes that have matched since the last miss
  int misses;    // one bit for each of the last bytes; for a context, a 1 for each of its bytes
};

struct Hints {
  Lanes& lanes;
  int count = lanes.contexts + lanes.matches;
  int bits = std::min(64 - __builtin_clzll(lanes.length / 2 + 999), lanes.slot_bits);
  Slot* slots = lanes.take<Slot>(count << bits);
  Hint* hints = lanes.take<Hint>(lanes.lanes * count);
  History* histories = lanes.take<History>(lanes.lanes);

  // Two slots of table `i`. The table of a match holds 8 positions in their place.
  Slot* bucket(int i, uint64_t key) { return slots + (i << bits) + (key >> (65 - bits)) * 2; }
  int& last_position(int i, uint64_t key) {
    return ((int*)bucket(i, hash(key)))[hash(key) >> 32 & 7];
  }

  // If the context has no slot, `slot` is made empty, to go in the place of the less used one.
  Slot* find(int i, uint64_t key, Slot& slot) {
    Slot* place = bucket(i, key);
    slot = {key >> 24 << 56, key >> 32 << 56};
    for (int j = 0; j < 2; ++j)
      if (!(((place[j].bytes ^ slot.bytes) | (place[j].counts ^ slot.counts)) >> 56))
        return slot = place[j], place + j;
    return place + (place[1].counts << 8 < place[0].counts << 8);
  }

  // Hashes a lane's contexts, and starts to fetch what `look_up` will read.
  void prepare(int lane) {
    histories[lane].advance(lanes, lane);
    const int last = lanes.cursor(lane)[-1];
    for (int i = 0; i < count; ++i) {
      Hint& hint = hints[lane * count + i];
      if (i < lanes.contexts) {
        __builtin_prefetch(bucket(i, hint.key = histories[lane].context(lanes.sets[i])));
        continue;
      }
      // A byte leaves the key after 64 / shift steps, rounded up: 8, 22 and 5.
      constexpr int shifts[] = {8, 3, 13};
      hint.key = hint.key * (uint64_t(123456789) << shifts[i - lanes.contexts]) + last;
      __builtin_prefetch(&last_position(i, hint.key));
      if (!hint.match) continue;
      const bool miss = lanes.text[hint.match++] != last;
      hint.length = miss ? 0 : hint.length + 1;
      hint.misses = hint.misses << 1 | miss;
    }
  }

  // Fills in a lane's hints, and adds to `state` three numbers for each that say how sure it is.
  void look_up(int lane, float* state) {
    int leader = 0;  // the byte that the longest context or match expects
    for (int i = 0; i < count; ++i) {
      Hint& hint = hints[lane * count + i];
      if (i < lanes.contexts) {
        find(i, hint.key, hint);
        hint.counts = hint.counts << 8 >> 8;
        hint.misses = (1 << (64 - __builtin_clzll(hint.counts << 7 | 1)) / 8) - 1;
      } else {
        // A match is kept through misses, until the table offers a longer one.
        const int match = last_position(i, hint.key);
        int length = 0;
        while (hint.length < 32 && match && length < 40 &&
               lanes.text[match - length - 1] == lanes.cursor(lane)[-length - 1])
          ++length;
        if (length > hint.length + 3) hint.match = match, hint.length = length, hint.misses = 0;
        hint.bytes = lanes.text[hint.match];
        hint.counts = hint.match ? std::min({hint.length / 2, 18 + hint.length / 32, 30}) + 1 : 0;
      }
      if (i < 4 ? hint.counts : hint.length > 11) leader = hint.bytes & 255;
    }
    for (int i = 0; i < count; ++i) {
      Hint& hint = hints[lane * count + i];
      *state++ += .5f * std::sqrt(float(hint.counts & 255));
      *state++ += 1.f * std::sqrt(float(__builtin_popcount(hint.misses)));
      *state++ += 1.f * ((int(hint.bytes & 255) == leader));
    }
    histories[lane].fields[20] = leader;
    histories[lane].fields[21] = hints[lane * count + lanes.contexts].bytes;
  }

  // Enters the bytes of this step in table `i`, lane by lane.
  void learn(int i) {
    for (int lane = 0; lane < lanes.lanes; ++lane) {
      Hint& hint = hints[lane * count + i];
      if (i < lanes.contexts) {
        Slot slot, *place = find(i, hint.key, slot);
        slot.add(*lanes.cursor(lane));
        *place = slot;
      } else {
        last_position(i, hint.key) = lanes.position(lane);
      }
    }
  }
};

}  // namespace packscore::pac
