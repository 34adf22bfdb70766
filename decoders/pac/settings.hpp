// What a block's header says about its model. docs/pac-format.md specifies it.
#pragma once

#include "decoders/common/container.hpp"

namespace packscore::pac {

constexpr Format format{"pac", "PA", 1};

// The paper's model takes about 0.6 MB for each lane.
constexpr int max_lanes = 4096, max_period = 16384;

struct Preset {
  int blocks;      // individual-mix blocks
  int width;       // of the state
  int hidden;      // width inside a mix block
  int contexts;    // hashed contexts that give a hint
  int matches;     // earlier strings that give a hint
  int embeddings;  // contexts that add a learned vector to the state
  int counters;    // contexts whose bits the calibration counts; with none it is left out
  int slot_bits;   // log2 of the most slots that a context's table has
  float rate;      // Adam's learning rate at the first step
};

// `paper`, `default` and `best`. The last two were tuned for size at a given time, on text,
// programs, tables and samples.
constexpr Preset presets[] = {{4, 256, 4096, 0, 0, 0, 0, 0, .001f},
                              {1, 64, 64, 8, 2, 3, 0, 20, .004f},
                              {1, 128, 128, 18, 3, 5, 10, 21, .003f}};

// The low two bits of the flags are the preset. Each of these turns a part of the model off.
constexpr int no_feature_cache = 4, no_ordered_mask = 8, no_per_lane_layer = 16;

struct Settings : Preset {
  int flags, lanes;
  // The rest is only for presets that have hints.
  int learn_period;       // once it has settled, the network learns from one step in so many
  int sample_period;      // such as 3 for RGB pixels
  int record_period;      // such as the bytes in a row of an image; 1 stands for lines of text
  std::vector<int> sets;  // the fields of the contexts, then the embeddings, then the counters
};

inline Settings read_settings(ByteReader& reader) {
  const auto number = [&](uint64_t limit, const char* name) {
    const uint64_t value = reader.varint() + 1;
    if (value > limit) fail(name + (" over the limit of " + std::to_string(limit)));
    return int(value);
  };
  const int flags = reader.byte();
  require(flags < 32 && flags % 4 < 3, "unknown model");
  Settings settings{
      presets[flags % 4], flags, number(max_lanes, "corrupt archive: lanes"), 1, 1, 1, {}};
  if (settings.contexts)
    for (int* period : {&settings.learn_period, &settings.sample_period, &settings.record_period})
      *period = number(max_period, "corrupt archive: period");
  for (int i = 0; i < settings.contexts + settings.embeddings + settings.counters; ++i)
    settings.sets.push_back(reader.varint() & 0xffffff);
  return settings;
}

}  // namespace packscore::pac
