// x3: a compressor that cuts its input into *fragments* of 1 to 32 bytes, keeps those in an
// explicit dictionary, and codes each by its index.
//
// How to cut is the encoder's business. The decoder only reads indexes and copies fragments. A
// payload's first byte names one of two coders:
//
// - The *paper coder* is the published one. The dictionary grows as new fragments are spelt out. A
//   known one is named in the context of the last two fragments, or of the last one, or by how
//   recently it was used. All probabilities are plain counts.
// - The *mixing coder* serves `default` and `best`. The whole dictionary comes first, with a binary
//   tree over it. An index is a path down that tree, and each step is predicted by mixing four
//   contexts.
//
//   dictionary.hpp                the fragments, and the longest that some text starts with
//   counts.hpp                    tables of counts, for both coders
//   paper_model.hpp               the paper coder's state
//   index_tree.hpp                the mixing coder's dictionary and tree
//   mixing_model, mixer, repeat   its contexts, its predictions and its guess from an earlier copy
//
// docs/x3-format.md specifies every number.
#pragma once

#include "decoders/common/container.hpp"
#include "decoders/common/range_decoder.hpp"
#include "decoders/x3/mixing_model.hpp"
#include "decoders/x3/paper_model.hpp"

namespace packscore::x3 {

constexpr Format format{"x3", "x3", 2};

// The packer turns these off in the package of a preset that has no use for them.
constexpr bool with_paper_coder = true, with_mixing_coder = true;

constexpr int likely_expansion = 64;

// Room for the output, so that it is never copied. A length that the payload is unlikely to
// bear out gets its room only as fragments arrive.
inline Bytes empty_output(const RangeDecoder& coder, size_t raw_bytes) {
  Bytes raw;
  raw.reserve(std::min(raw_bytes, coder.data.size() * likely_expansion));
  return raw;
}

inline void append(Bytes& raw, const Bytes& fragment, size_t raw_bytes) {
  require(fragment.size() <= raw_bytes - raw.size(), "a fragment runs past the block's end");
  raw.insert(raw.end(), fragment.begin(), fragment.end());
}

// The payload is a list of events, each followed by what it needs, up to `end_of_block`.
inline Bytes decode_paper(RangeDecoder& coder, size_t raw_bytes, auto observe) {
  PaperModel model;
  std::vector<Bytes> fragments;
  Bytes raw = empty_output(coder, raw_bytes);
  for (;;) {
    const Event event = Event(model.events.code(coder));
    if (event == new_fragment) {
      // Its length less 1, and then its bytes.
      for (uint8_t& byte : fragments.emplace_back(model.lengths.code(coder) + 1))
        byte = model.bytes.code(coder);
      // Any order of the same fragments costs the same, so n different ones cost log2(n!) bits.
      // Only copies can be cheaper, and they would fill memory from a tiny payload.
      require(fragments.size() <= coder.position * 8, "too many fragments");
      model.add_fragment();
      append(raw, fragments.back(), raw_bytes);
    } else if (event != end_of_block) {
      // `hit` counts the use in both contexts, so reading one adds nothing to its count.
      const auto named_by = [&](auto& context) {
        return context.cells[context.code(coder, 0, 0)].ordinal - 1;
      };
      const uint32_t index = event == order2_hit ? named_by(*model.order2)
                             : event == order1_hit
                                 ? named_by(model.order1())
                                 : model.recency.index_at(model.ranks.code(coder));
      model.hit(index);
      append(raw, fragments[index], raw_bytes);
    }
    observe(event, raw.size(), coder);
    if (event == end_of_block) break;
  }
  require(raw.size() == raw_bytes, "the data ends early");
  return raw;
}

// The header's masks, and then one range code: the dictionary, its tree, and indexes to the end.
inline Bytes decode_mixing(ByteReader reader, int table_bits, size_t raw_bytes, auto observe) {
  require(table_bits >= min_table_bits && table_bits <= max_table_bits,
          "the context table is outside the limits of 32 KiB to 512 MiB");
  ContextMasks masks;
  for (ContextMask& mask : masks) mask = {reader.varint(), reader.varint()};
  RangeDecoder coder(reader.rest);
  IndexTree tree;
  tree.code(coder, {});
  observe(dictionary_entry, tree.children.size(), coder);
  MixingModel model(tree, table_bits, masks);
  Bytes raw = empty_output(coder, raw_bytes);
  while (raw.size() < raw_bytes) {
    append(raw, tree.dictionary.fragments[model.code(coder, raw)], raw_bytes);
    observe(model.event, raw.size(), coder);
  }
  return raw;
}

// Restores a block. `observe(event, raw bytes so far, coder)` is called after each event.
inline Bytes decode_block(ByteSpan payload, size_t raw_bytes, auto observe) {
  ByteReader reader{payload};
  // The first byte is log2 of the size of the mixing coder's tables, or 0 for the paper coder.
  const int table_bits = reader.byte();
  if (with_mixing_coder && table_bits) return decode_mixing(reader, table_bits, raw_bytes, observe);
  if (with_paper_coder && !table_bits) {
    RangeDecoder coder(reader.rest);
    return decode_paper(coder, raw_bytes, observe);
  }
  fail_for_other_preset();
}

}  // namespace packscore::x3
