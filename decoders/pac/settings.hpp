// The header of a payload, which says what model codes the block.
//
// It names a preset, which fixes the sizes of the network. It also holds what the encoder chose for
// this data: the number of lanes, the periods that it measured, and the contexts that suit them.
#pragma once

#include <vector>

#include "decoders/common/container.hpp"

namespace packscore::pac {

constexpr Format format{"pac", "PA", 2};

// The packer turns these off in the package of a preset that has no use for them.
constexpr bool with_hints = true, with_calibration = true;
constexpr bool with_byte_head = true, with_bit_head = true;

// These bound the memory that a header can ask for. `paper` takes about 0.6 MB for each lane.
constexpr int max_lanes = 4096, max_period = 16384;

struct Preset {
  int blocks;      // pairs of an individual block and a mix block
  int width;       // W, of the state
  int hidden;      // the width inside a mix block
  int contexts;    // hashed contexts that give a hint
  int matches;     // earlier strings that give a hint
  int embeddings;  // contexts that add a learned vector to the state
  int counters;    // contexts of the calibration or the bit head; with none, bytes are coded whole
  int slot_bits;   // log2 of the most slots that a context's table has
  float rate;      // Adam's learning rate at the first step
  bool bitwise = false;  // whether it has the bit head, in place of the byte head
};

// All but the first were tuned for size at a given time, on text, programs, tables and samples.
constexpr int preset_count = 4;
constexpr Preset presets[preset_count] = {
    {4, 256, 4096, 0, 0, 0, 0, 0, .001f},      // paper
    {1, 64, 64, 8, 2, 3, 0, 20, .004f},        // default of format version 1
    {1, 128, 128, 18, 3, 5, 10, 21, .003f},    // best
    {1, 64, 64, 9, 2, 3, 5, 20, .007f, true},  // default
};

// The byte of flags: the preset's number, and four bits that each turn a part of the model off.
constexpr int preset_mask = preset_count - 1;
constexpr int no_feature_cache = 4, no_ordered_mask = 8, no_per_lane_layer = 16;
constexpr int no_network = 32;  // only with the bit head
constexpr int first_unknown_flag = 64;

// A context is a set of the fields in history.hpp, with one bit for each.
constexpr int field_count = 24;

struct Settings : Preset {
  int flags;
  int lane_count;  // B
  // The rest is only for presets that have hints.
  int learn_period = 1;     // once it has settled, the network learns from one step in so many
  int sample_period = 1;    // such as 3 for RGB pixels
  int record_period = 1;    // such as the bytes in a row of an image; 1 stands for lines of text
  std::vector<int> sets{};  // of fields: for the contexts, then the embeddings, then the counters

  [[nodiscard]] int embedding_set(int i) const { return sets[contexts + i]; }
  [[nodiscard]] int counter_set(int i) const { return sets[contexts + embeddings + i]; }
};

inline Settings read_settings(ByteReader& reader) {
  // The lanes and the periods are at least 1, and are stored less 1.
  const auto read_count = [&](uint64_t limit, const char* fault) {
    const uint64_t value = reader.varint() + 1;
    require(value <= limit, fault);
    return int(value);
  };
  const int flags = reader.byte(), preset = flags & preset_mask;
  require(flags < first_unknown_flag, "unknown model");
  Settings settings{presets[preset], flags, read_count(max_lanes, "lanes over the limit of 4096")};
  if (!with_hints && settings.contexts) fail_for_other_preset();
  if (!with_calibration && settings.counters && !settings.bitwise) fail_for_other_preset();
  if (!with_bit_head && settings.bitwise) fail_for_other_preset();
  if (with_hints && settings.contexts) {
    for (int* period : {&settings.learn_period, &settings.sample_period, &settings.record_period})
      *period = read_count(max_period, "period over the limit of 16384");
    // Bits that stand for no field are ignored.
    for (int i = 0; i < settings.contexts + settings.embeddings + settings.counters; ++i)
      settings.sets.push_back(reader.varint() % (1 << field_count));
  }
  return settings;
}

}  // namespace packscore::pac
