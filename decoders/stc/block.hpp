// A block's payload: which transforms were applied, and the components that they gave.
#pragma once

#include "decoders/common/container.hpp"
#include "decoders/stc/component.hpp"
#include "decoders/stc/digit_model.hpp"
#include "decoders/stc/letters.hpp"
#include "decoders/stc/repeats.hpp"

namespace packscore::stc {

constexpr Format format{"stc", "ST", 1};

// Repeats can cost no bits at all, so the encoder pads a payload to this ratio. The time and
// memory that an archive can demand are then bounded by its size.
constexpr size_t max_expansion = 16384;

struct CodedComponent {
  size_t raw_bytes;
  ByteSpan coded;
};

// The first byte holds the split, and these flags above it.
constexpr int renamed_letters_flag = 8, repeats_flag = 16;

struct Transforms {
  DigitSplit split;
  bool renamed_letters = false;
  std::vector<Repeat> repeats{};
};

struct BlockLayout : Transforms {
  std::vector<CodedComponent> components;  // the main stream, then the side streams
};

inline BlockLayout read_layout(ByteSpan payload, size_t raw_bytes) {
  require(raw_bytes > 0, "an empty block is not stored");
  require(raw_bytes <= payload.size() * max_expansion,
          "a block is over the limit of 16384 bytes for each coded byte");
  ByteReader reader{payload};
  const int mode = reader.byte();
  BlockLayout layout{{DigitSplit(mode % 8), (mode & renamed_letters_flag) != 0}, {}};
  require(mode < 32 && layout.split <= DigitSplit::modelled, "unknown transform");
  for (size_t count = mode & repeats_flag ? reader.varint() : 0; count > 0; --count) {
    layout.repeats.push_back({reader.varint(), reader.varint(), reader.varint()});
    require(layout.repeats.back().length < raw_bytes, "the repeats are longer than the block");
    raw_bytes -= layout.repeats.back().length;
  }
  layout.components.push_back({raw_bytes, reader.take(reader.varint())});
  for (size_t side = side_stream_count(layout.split); side > 0; --side) {
    const size_t side_bytes = reader.varint();
    require(side_bytes <= raw_bytes, "the side streams are longer than the block");
    raw_bytes -= side_bytes;
    layout.components.push_back({side_bytes, reader.take(side_bytes > 0 ? reader.varint() : 0)});
  }
  for (const uint8_t byte : reader.rest) require(byte == 0, "the padding is not zeros");
  return layout;
}

// `for_each(count, task)` calls `task` with every index under `count`, in any order or at once.
inline Bytes decode_block_with(ByteSpan payload, size_t raw_bytes, auto for_each,
                               const ProgressReport& progress) {
  const BlockLayout layout = read_layout(payload, raw_bytes);
  const bool modelled = layout.split == DigitSplit::modelled;
  std::vector<Bytes> streams(modelled ? 1 : layout.components.size());
  for_each(streams.size(), [&](size_t index) {
    const CodedComponent& component = layout.components[index];
    if (component.raw_bytes > 0)
      streams[index] = decode_component(component.coded, component.raw_bytes,
                                        index == 0 ? progress : ProgressReport());
  });
  Bytes text = std::move(streams[0]);
  if (layout.renamed_letters) rename_letters(text, true);
  if (modelled) {
    const CodedComponent& digits = layout.components[1];
    require(digits.raw_bytes == count_digits(text), "the count of digits differs");
    if (digits.raw_bytes > 0) {
      RangeDecoder coder(digits.coded);
      DigitModel(coder, text, digits.raw_bytes).code_all();
    }
  } else {
    join_digits(text, std::span(streams).subspan(1), layout.split);
  }
  return restore_repeats(std::move(text), layout.repeats, raw_bytes);
}

inline Bytes decode_block(ByteSpan payload, size_t raw_bytes) {
  const auto in_turn = [](size_t count, auto task) {
    for (size_t index = 0; index < count; ++index) task(index);
  };
  return decode_block_with(payload, raw_bytes, in_turn, {});
}

}  // namespace packscore::stc
