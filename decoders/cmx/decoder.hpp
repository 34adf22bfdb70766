// cmx: a compressor that predicts one bit at a time, by mixing what many contexts have seen.
//
// A *context* is something about the bytes so far, such as the last three, or the word before this
// one. No model is stored. The decoder starts from nothing as the encoder did, and repeats its
// learning, so both must get the same bits from every operation on floats.
//
// The encoder cuts a block into *segments* of text, records, two-level images and samples. Each
// kind has its own contexts, and its own weights. A bit is predicted like this:
//
//   the past -> 32 to 72 contexts -> their slots: what followed each before
//            -> evidence: what that has proved to be worth       [up to 568 inputs]
//            -> mixers, each with weights that a small context chooses
//            -> a second layer, and three tables -> the chance of a 1 -> range coder
//
//   plan.hpp                      the header of a payload, with the segments
//   model.hpp                     the loop over the bits
//   words, past, contexts.hpp     from the bytes to the contexts, and the matches
//   slots.hpp                     the hash table
//   samples.hpp                   a linear prediction of numbers
//   evidence, mixer.hpp           from the slots to a chance
//   network.hpp                   a second opinion, for the preset `best`
//   vectors, engines.hpp          the arithmetic, and its instruction sets
//
// There are two programs. main.cpp reads the container that all our compressors share. bare.cpp
// reads a payload alone and checks nothing: it is the decoder of a contest entry. All that it
// includes is C++17. docs/cmx-format.md specifies the payload.
#pragma once

#include "decoders/cmx/engines.hpp"
#include "decoders/common/container.hpp"
#include "decoders/common/range_decoder.hpp"

namespace packscore::cmx {

// It has the container of version 2, and never had a version 1.
constexpr Format format{"cmx", "CM", 2};

// More slots than so many for each byte would stay empty.
constexpr int most_slots_per_byte = 24;
// No bit costs less than 2^-23 of a bit, so a byte of code stands for fewer than 2^23 bytes.
constexpr int max_expansion_bits = 23;

inline long most_table_units(long raw_bytes) {
  return raw_bytes * most_slots_per_byte / slots_per_unit + 1;
}

// A payload is one range code: the plan, and then every bit of the block.
struct BlockDecoder {
  RangeDecoder range;
  Plan plan;

  explicit BlockDecoder(ByteSpan payload)
      : range(payload), plan(read_plan([this](int bits) {
          int value = 0;
          while (bits--) value = value * 2 + bit(chance_scale / 2);
          return value;
        })) {
    const uint64_t length = plan.length();
    require(length <= max_block_bytes, "a block is over the limit of 1 GiB");
    require(length >> max_expansion_bits <= payload.size(), "the data ends early");
    require(plan.table_units <= most_table_units(length), "the tables are too large for the block");
    for (const Segment& segment : plan.segments)
      require(segment.kind <= hex_float_samples, "unknown kind of segment");
  }

  void expect(size_t raw_bytes) const {
    require(size_t(plan.length()) == raw_bytes, "the segments do not fill the block");
  }

  // A 1 takes the low part of the range.
  int bit(int chance) {
    const bool one = int(range.target(chance_scale)) < chance;
    range.consume(one ? 0 : chance, one ? chance : chance_scale - chance);
    return one;
  }

  // `report(position)` comes before each bit.
  Bytes decode(bool use_avx2, auto report) {
    const auto decode_bit = [&](int chance, int position, int /*shift*/) {
      report(position);
      return bit(chance);
    };
    return run_model(plan, decode_bit, use_avx2);
  }
};

inline Bytes decode_block(ByteSpan payload, size_t raw_bytes) {
  BlockDecoder decoder(payload);
  decoder.expect(raw_bytes);
  return decoder.decode(has_avx2(), [](int /*position*/) {});
}

}  // namespace packscore::cmx
