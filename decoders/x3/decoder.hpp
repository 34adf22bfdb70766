// Restores a block. docs/x3-format.md specifies the payload.
#pragma once

#include "decoders/common/container.hpp"
#include "decoders/common/range_decoder.hpp"
#include "decoders/x3/mixing_model.hpp"

namespace packscore::x3 {

constexpr Format format{"x3", "x3", 1};

// Room for the output, so that it is never copied. A length that the payload is unlikely to
// bear out gets its room only as fragments arrive.
inline Bytes empty_output(const RangeDecoder& coder, size_t raw_bytes) {
  Bytes raw;
  raw.reserve(std::min(raw_bytes, coder.data.size() * 64));
  return raw;
}

inline void append(Bytes& raw, const Bytes& fragment, size_t raw_bytes) {
  require(fragment.size() <= raw_bytes - raw.size(), "a fragment runs past the block's end");
  raw.insert(raw.end(), fragment.begin(), fragment.end());
}

inline Bytes decode_paper(RangeDecoder& coder, size_t raw_bytes, auto observe) {
  PaperModel model;
  std::vector<Bytes> fragments;
  Bytes raw = empty_output(coder, raw_bytes);
  for (;;) {
    const Event event = Event(model.events.code(coder));
    if (event == new_fragment) {
      for (uint8_t& byte : fragments.emplace_back(model.lengths.code(coder) + 1))
        byte = model.bytes.code(coder);
      // Any order of the same fragments costs the same, so n different ones cost log2(n!) bits.
      // Only copies can be cheaper, and they would fill memory from a tiny payload.
      require(fragments.size() <= coder.position * 8, "too many fragments");
      model.add_fragment();
      append(raw, fragments.back(), raw_bytes);
    } else if (event != end_of_block) {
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

// `observe(event, raw bytes so far, coder)` is called after each event.
inline Bytes decode_block(ByteSpan payload, size_t raw_bytes, auto observe) {
  ByteReader reader{payload};
  const int table_bits = reader.byte();
  if (!table_bits) {
    RangeDecoder coder(reader.rest);
    return decode_paper(coder, raw_bytes, observe);
  }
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

}  // namespace packscore::x3
