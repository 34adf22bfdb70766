// STC: a block-sorting compressor that takes the digits out of a text before it sorts.
//
// Numbers vary in other ways than the words around them, and spoil the contexts of both. So each
// digit becomes a placeholder in the *main stream*, and the digits go elsewhere. Each stream is a
// *component*: it is coded as its Burrows-Wheeler transform (BWT), by the method of M03. That never
// codes the BWT's symbols one by one. It codes their counts, and then how the counts divide each
// time that the contexts grow by a byte, until every context holds one symbol.
//
// A block is restored in this order:
//
// 1. Decode the components.                 component.hpp
//      Split the contexts, order by order.  context_parser, interval_store, boundary_queue.hpp
//      Share that between threads.          parts.hpp
//      Describe each division of a count.   count_model, count_features, question.hpp
//      Predict it with a small network.     network, logistic, simd, starting_weights.hpp
//      Invert the BWT.                      inverse_bwt.hpp
// 2. Give the letters their own names back. letters.hpp
// 3. Put the digits back: from the paper's  digit_runs.hpp
//    side streams, or from a model.         digit_model.hpp
// 4. Copy the long repeats in.              repeats.hpp
//
// Step 2, the model of step 3 and step 4 are what the preset `default` adds to the paper. This file
// reads the layout of a payload. docs/stc-format.md specifies every number.
#pragma once

#include "decoders/common/container.hpp"
#include "decoders/stc/component.hpp"
#include "decoders/stc/digit_model.hpp"
#include "decoders/stc/letters.hpp"
#include "decoders/stc/repeats.hpp"

namespace packscore::stc {

constexpr Format format{"stc", "ST", 2};

// The packer turns these off in the package of a preset that has no use for them.
constexpr bool with_side_streams = true, with_default_additions = true;

// Repeats can cost no bits at all, so the encoder pads a payload to this ratio. The time and
// memory that an archive can demand are then bounded by its size.
constexpr size_t max_expansion = 16384;

struct CodedComponent {
  size_t raw_bytes;
  ByteSpan coded;
};

// The first byte of a payload: the digit split, two flags above it, and then two bits for log2
// of the number of parts in which the main stream is coded. Those came with version 2.
constexpr int split_mask = 7, renamed_letters_flag = 8, repeats_flag = 16;
constexpr int part_bits_shift = 5, first_unknown_flag = 128;

struct Transforms {
  DigitSplit split;
  bool renamed_letters = false;
  std::vector<Repeat> repeats{};
  int part_bits = 0;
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
  BlockLayout layout{{DigitSplit(mode & split_mask), (mode & renamed_letters_flag) != 0}, {}};
  layout.part_bits = mode >> part_bits_shift;
  require(mode < first_unknown_flag && layout.split <= DigitSplit::modelled, "unknown transform");
  if (!with_default_additions && mode >= int(DigitSplit::modelled)) fail_for_other_preset();
  // The number of repeats, and three varints for each. What they do not cover is the main stream.
  if (with_default_additions && (mode & repeats_flag)) {
    for (size_t count = reader.varint(); count > 0; --count) {
      layout.repeats.push_back({reader.varint(), reader.varint(), reader.varint()});
      require(layout.repeats.back().length < raw_bytes, "the repeats are longer than the block");
      raw_bytes -= layout.repeats.back().length;
    }
  }
  // The main stream's coded length, and its code.
  layout.components.push_back({raw_bytes, reader.take(reader.varint())});
  // For each side stream its raw length and, unless that is 0, the same two fields. Each of their
  // bytes stands for at least one digit of the main stream.
  for (size_t side = side_stream_count(layout.split); side > 0; --side) {
    const size_t side_bytes = reader.varint();
    require(side_bytes <= raw_bytes, "the side streams are longer than the block");
    raw_bytes -= side_bytes;
    layout.components.push_back({side_bytes, reader.take(side_bytes > 0 ? reader.varint() : 0)});
  }
  for (const uint8_t byte : reader.rest) require(byte == 0, "the padding is not zeros");
  return layout;
}

inline Bytes decode_block(ByteSpan payload, size_t raw_bytes, int threads,
                          const ProgressReport& progress) {
  const BlockLayout layout = read_layout(payload, raw_bytes);
  const bool modelled = layout.split == DigitSplit::modelled;
  std::vector<Bytes> streams(modelled ? 1 : layout.components.size());
  run_tasks(streams.size(), threads, [&](size_t index) {
    const CodedComponent& component = layout.components[index];
    if (component.raw_bytes > 0)
      streams[index] = decode_component(
          component.coded, component.raw_bytes, index == 0 ? 1 << layout.part_bits : 1,
          streams.size() == 1 ? threads : 1, index == 0 ? progress : ProgressReport());
  });
  Bytes text = std::move(streams[0]);
  if (with_default_additions && layout.renamed_letters) rename_letters(text, true);
  if (with_default_additions && modelled) {
    // The one side stream is no BWT: it is the digit model's own range code.
    const CodedComponent& digits = layout.components[1];
    require(digits.raw_bytes == count_digits(text), "the count of digits differs");
    if (digits.raw_bytes > 0) {
      RangeDecoder coder(digits.coded);
      DigitModel(coder, text, digits.raw_bytes).code_all();
    }
  } else if (layout.split != DigitSplit::none) {
    if (with_side_streams)
      join_digits(text, std::span(streams).subspan(1), layout.split);
    else
      fail_for_other_preset();
  }
  if (with_default_additions && !layout.repeats.empty())
    return restore_repeats(text, layout.repeats, raw_bytes);
  return text;
}

}  // namespace packscore::stc
