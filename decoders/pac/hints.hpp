// Hints: the bytes that came next before, in the data that all lanes have coded.
//
// The network sees only a few bytes, so it cannot recall a string that it met once. Hash tables
// can. Each lane has H hints, and each hint has a table that all lanes share:
//
// - A *context* hint is the slot of the context's key: up to seven bytes, with counts.
// - A *match* hint follows an earlier string that ends as the lane's past does, and names the byte
//   that came next. Its table holds positions.
//
// The contexts come first. In a step, `prepare` hashes the keys, `look_up` reads the tables, and
// `enter_step` writes the coded bytes into them. Reading and writing never overlap, so the order in
// which threads take the lanes does not matter.
#pragma once

#include <bit>
#include <cmath>

#include "decoders/pac/history.hpp"
#include "decoders/pac/slot.hpp"

namespace packscore::pac {

// A table has a slot for about every second byte of the block, and never fewer than this.
constexpr int least_slots = 999;
// A key chooses a *bucket*: two slots, or in a match's table the eight positions that fit there.
constexpr int bucket_slots = 2, bucket_positions = 8;
// With the bit head, the nine contexts share the room of so many tables. The rest is never touched.
constexpr int pooled_tables = 7;
// The encoder makes the first contexts plain orders, each longer than the one before.
constexpr int order_hints = 4;

// A match's key is multiplied by an odd factor and shifted for each byte. So a byte leaves the key
// after 64 / shift steps, rounded up: the three matches hash the last 8, 22 and 5 bytes.
constexpr uint64_t match_key_factor = 123456789;
constexpr int match_key_shifts[] = {8, 3, 13};
// The lengths below were tuned on text and programs. A match of `settled_length` is kept. A shorter
// one gives way to a candidate that is longer by more than `switch_margin`.
constexpr int settled_length = 32, longest_compared = 40, switch_margin = 3;
constexpr int leading_length = 12;  // from here on, a match is surer than any order
// A match's count grows by one for two bytes of length up to `steep_counts`, and then slowly.
constexpr int steep_counts = 18, bytes_per_slow_count = 32;

// Brings the root of a count to about the size of the state's other values.
constexpr float count_feature_scale = .5f;

// A match shows as a slot with one byte. No hint has a check.
struct Hint : Slot {
  uint64_t key;  // the hash of the context, or of the last bytes
  int variety;   // how unsure it is: a context's number of bytes, or a match's recent misses
  // Only for a match:
  int source;       // the position of the byte that it expects, or 0 for none
  int length;       // the bytes that have matched since the last miss
  uint32_t misses;  // a bit for each of the last 32 bytes, set if it was wrong
};

struct Hints {
  Lanes& lanes;
  int count = lanes.contexts + lanes.matches;  // H
  int table_bits = std::min<int>(std::bit_width(lanes.length / 2 + least_slots), lanes.slot_bits);
  Slot* slots = lanes.take<Slot>(count << table_bits);         // [H][2^table_bits]
  Hint* hints = lanes.take<Hint>(lanes.lane_count * count);    // [B][H]
  History* histories = lanes.take<History>(lanes.lane_count);  // [B]

  [[nodiscard]] Hint* hints_of(int lane) const { return hints + lane * count; }

  // The top bits of a key choose its bucket in table `i`. With the bit head, the contexts' tables
  // are one, so that long contexts can use the room that short ones leave.
  [[nodiscard]] Slot* bucket(int i, uint64_t key) const {
    if (with_bit_head && lanes.bitwise && i < lanes.contexts)
      return slots + ((key >> 32) * pooled_tables >> (33 - table_bits)) * bucket_slots;
    return slots + (i << table_bits) + (key >> (64 - (table_bits - 1))) * bucket_slots;
  }

  // Where the bytes of a match's key last ended.
  [[nodiscard]] int& last_position(int i, uint64_t key) const {
    const uint64_t mixed = hash(key);
    return ((int*)bucket(i, mixed))[(mixed >> 32) % bucket_positions];
  }

  // Copies a context's slot to `slot`, and returns its place in the table. A context that has none
  // gets an empty one, and the place of the bucket's less used slot.
  Slot* find_slot(int i, uint64_t key, Slot& slot) const {
    Slot* places = bucket(i, key);
    slot = Slot::empty_for(key);
    for (int j = 0; j < bucket_slots; ++j) {
      if (!places[j].has_check_of(slot)) continue;
      slot = places[j];
      return places + j;
    }
    return places + (places[1].bare_counts() < places[0].bare_counts());
  }

  // Hashes a lane's keys, and starts to fetch what `look_up` will read.
  void prepare(int lane) {
    histories[lane].advance(lanes, lane);
    const int last = lanes.cursor(lane)[-1];
    for (int i = 0; i < count; ++i) {
      Hint& hint = hints_of(lane)[i];
      if (i < lanes.contexts) {
        hint.key = histories[lane].key_of(lanes.sets[i]);
        __builtin_prefetch(bucket(i, hint.key));
        continue;
      }
      hint.key = hint.key * (match_key_factor << match_key_shifts[i - lanes.contexts]) + last;
      __builtin_prefetch(&last_position(i, hint.key));
      if (!hint.source) continue;
      // A match is kept through misses, since a copy often differs in only a byte or two.
      const bool miss = lanes.text[hint.source++] != last;
      hint.length = miss ? 0 : hint.length + 1;
      hint.misses = hint.misses << 1 | miss;
    }
  }

  // Starts to fetch the strings that `look_up_match` will compare. GCC drops the call of a function
  // that only fetches, unless it is inlined first.
  [[gnu::always_inline]] void fetch_candidates(int lane) const {
    for (int i = lanes.contexts; i < count; ++i)
      __builtin_prefetch(lanes.text + last_position(i, hints_of(lane)[i].key) - 1);
  }

  void look_up_context(int i, Hint& hint) const {
    find_slot(i, hint.key, hint);
    hint.counts = hint.bare_counts();
    hint.variety = (std::bit_width(hint.counts) + 7) / 8;
  }

  // `next` is the lane's cursor.
  void look_up_match(int i, Hint& hint, const uint8_t* next) const {
    const int candidate = last_position(i, hint.key);
    int length = 0;
    while (hint.length < settled_length && candidate && length < longest_compared &&
           lanes.text[candidate - length - 1] == next[-length - 1])
      ++length;
    if (length > hint.length + switch_margin) {
      hint.source = candidate;
      hint.length = length;
      hint.misses = 0;
    }
    const int strength = std::min(
        {hint.length / 2, steep_counts + hint.length / bytes_per_slow_count, max_count - 1});
    hint.bytes = lanes.text[hint.source];
    hint.counts = hint.source ? strength + 1 : 0;
    hint.variety = std::popcount(hint.misses);
  }

  // Fills in a lane's hints. Adds to `state` [H][3] how sure each is: by its newest count, by its
  // variety, and by whether it agrees with the *leader*, the byte that the surest hint expects.
  void look_up(int lane, float* state) {
    int leader = 0;
    for (int i = 0; i < count; ++i) {
      Hint& hint = hints_of(lane)[i];
      if (i < lanes.contexts)
        look_up_context(i, hint);
      else
        look_up_match(i, hint, lanes.cursor(lane));
      if (i < order_hints ? hint.counts != 0 : hint.length >= leading_length)
        leader = hint.newest_byte();
    }
    for (int i = 0; i < count; ++i) {
      const Hint& hint = hints_of(lane)[i];
      *state++ += count_feature_scale * std::sqrt(float(hint.newest_count()));
      *state++ += std::sqrt(float(hint.variety));
      *state++ += float(hint.newest_byte() == leader);
    }
    histories[lane].fields[leader_field] = leader;
    histories[lane].fields[matched_field] = hints_of(lane)[lanes.contexts].bytes;
  }

  // Enters the bytes of this step in table `i`, lane by lane. A slot is found anew, because an
  // earlier lane may have changed it.
  void enter_step(int i) {
    for (int lane = 0; lane < lanes.lane_count; ++lane) {
      const uint64_t key = hints_of(lane)[i].key;
      if (i < lanes.contexts) {
        Slot slot;
        Slot* place = find_slot(i, key, slot);
        slot.add(*lanes.cursor(lane));
        *place = slot;
      } else {
        last_position(i, key) = lanes.position(lane);
      }
    }
  }
};

}  // namespace packscore::pac
