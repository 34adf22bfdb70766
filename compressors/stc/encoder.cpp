#include "compressors/stc/encoder.hpp"

#include "compressors/common/range_encoder.hpp"
#include "compressors/stc/bwt.hpp"
#include "compressors/stc/digit_split.hpp"

namespace packscore::stc {
namespace {

Bytes encode_component(Bytes stream, const ProgressReport& progress) {
  if (stream.empty()) return {};
  BwtRoot root = transform_in_place(stream);
  return encode_bwt(stream, std::move(root), progress);
}

Bytes encode_digits(ByteSpan raw, size_t digits) {
  RangeEncoder coder;
  DigitModel(coder, raw, digits).code_all();
  return coder.finish();
}

}  // namespace

Bytes encode_bwt(ByteSpan bwt, BwtRoot root, const ProgressReport& progress, size_t lanes) {
  RangeEncoder coder;
  code_root(coder, root, bwt.size());
  const FirstColumn column(root.counts);
  Network network(coder, starting_weights());
  ContextParser(network, column, root.segment_rows[0], bwt, lanes).parse(progress);
  return coder.finish();
}

Bytes encode_block(ByteSpan raw, DigitSplit split, int threads, const ProgressReport& progress) {
  const bool modelled = split == DigitSplit::modelled;
  std::vector<Bytes> sides;
  std::vector<size_t> raw_sizes{raw.size()};
  if (modelled) {
    raw_sizes.push_back(count_digits(raw));
  } else {
    sides = side_streams(raw, split);
    for (const Bytes& side : sides) raw_sizes.push_back(side.size());
  }

  std::vector<Bytes> coded(raw_sizes.size());
  run_tasks(coded.size(), threads, [&](size_t index) {
    if (index == 0) {
      Bytes main = split == DigitSplit::none ? Bytes(raw.begin(), raw.end()) : main_stream(raw);
      coded[0] = encode_component(std::move(main), progress);
    } else if (modelled) {
      coded[index] = encode_digits(raw, raw_sizes[index]);
    } else {
      coded[index] = encode_component(std::move(sides[index - 1]), {});
    }
  });

  Bytes payload{uint8_t(split)};
  for (size_t index = 0; index < coded.size(); ++index) {
    if (index > 0) put_varint(payload, raw_sizes[index]);
    if (raw_sizes[index] == 0) continue;
    put_varint(payload, coded[index].size());
    payload.insert(payload.end(), coded[index].begin(), coded[index].end());
  }
  payload.resize(std::max(payload.size(), (raw.size() + max_expansion - 1) / max_expansion));
  return payload;
}

}  // namespace packscore::stc
