// PAC: a compressor that trains a small neural network on the data as it codes it.
//
// A block is cut into B equal *lanes*. One *step* predicts the next byte of every lane, codes those
// B bytes with the range coder, and trains the network on them. No weight is stored: the decoder
// starts from the same weights as the encoder, and repeats its training. So both must get the same
// bits from every operation on floats, on any machine and with any number of threads.
//
// A lane's bytes become a prediction like this, where W is the width of the network's state:
//
//   the last bytes -> embedding -> individual block -> feature cache -> ordered mask    [W]
//                                                  + what the hints say about themselves
//                  -> mix block                                                         [W]
//                  -> head: a logit for each byte value, raised for the hinted bytes    [256]
//                  -> softmax -> frequencies -> (calibration) -> range coder
//
// The preset `paper` is the published model: four pairs of blocks, and no hints. `default` and
// `best` have one small pair, and add *hints*: the bytes that followed the same context before.
// `best` also has the *calibration*, which corrects each bit's probability by counts. `default` has
// the cheaper *bit head* in place of the last two lines, and had the byte head in format version 1.
//
//   settings.hpp                  the header of a payload
//   lanes.hpp                     the loop over the steps
//   history, slot, hints.hpp      contexts, and the hash tables that give hints
//   network.hpp                   the network, from blocks, dense and layers.hpp
//   head, bit_head.hpp            its two kinds of last layer
//   calibration.hpp               the last stage of `best`
//   adam, kernels, product.hpp    the arithmetic
//   engines.hpp, team.hpp         instruction sets and threads
//
// docs/pac-format.md specifies every number. Comments give a tensor's shape as [rows][columns].
#pragma once

#include <algorithm>

#include "decoders/common/range_decoder.hpp"
#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

// Every symbol keeps a frequency of 1, so a byte of code stands for fewer than 2^17 bytes.
constexpr int max_expansion_bits = 17;

// Restores one block. `make_model(lanes)` gives the engine, and `report(model)` follows each step.
inline Bytes decode_block(ByteSpan payload, size_t raw_bytes, auto make_model, auto report) {
  // A payload is a header and then one range code.
  ByteReader reader{payload};
  const Settings settings = read_settings(reader);
  require(raw_bytes >> max_expansion_bits <= reader.rest.size(), "the data ends early");
  RangeDecoder range(reader.rest);
  const auto decode_symbol = [&](int /*position*/, const int* sums, int /*shift*/, int count) {
    const int target = range.target(sums[count - 1]);
    const int symbol = std::upper_bound(sums, sums + count, target) - sums;
    const int below = symbol ? sums[symbol - 1] : 0;
    range.consume(below, sums[symbol] - below);
    return symbol;
  };
  Lanes lanes(settings, raw_bytes);
  lanes.run(make_model, decode_symbol, report);
  return {lanes.text, lanes.text + raw_bytes};
}

}  // namespace packscore::pac
