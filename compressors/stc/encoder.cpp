#include "compressors/stc/encoder.hpp"

#include "compressors/common/range_encoder.hpp"
#include "compressors/stc/bwt.hpp"
#include "compressors/stc/digit_split.hpp"
#include "decoders/common/tasks.hpp"

namespace packscore::stc {
namespace {

Bytes encode_component(Bytes stream, size_t part_count, int threads,
                       const ProgressReport& progress) {
  if (stream.empty()) return {};
  BwtRoot root = transform_in_place(stream);
  return encode_bwt(stream, std::move(root), part_count, threads, progress);
}

Bytes encode_digits(ByteSpan text, size_t digits) {
  RangeEncoder coder;
  DigitModel(coder, text, digits).code_all();
  return coder.finish();
}

Bytes encode_transforms(const Transforms& transforms) {
  Bytes header{uint8_t(int(transforms.split) | transforms.part_bits << part_bits_shift)};
  if (transforms.renamed_letters) header[0] |= renamed_letters_flag;
  if (transforms.repeats.empty()) return header;
  header[0] |= repeats_flag;
  put_varint(header, transforms.repeats.size());
  for (const Repeat& repeat : transforms.repeats)
    for (const size_t field : {repeat.gap, repeat.length, repeat.distance})
      put_varint(header, field);
  return header;
}

}  // namespace

Bytes encode_bwt(ByteSpan bwt, BwtRoot root, size_t part_count, int threads,
                 const ProgressReport& progress, size_t lanes) {
  std::deque<Network<RangeEncoder>> networks;
  while (networks.size() < part_count)
    networks.emplace_back(RangeEncoder(), starting_weights(), part_count > 1);
  code_root(networks[0].coder, root, bwt.size());
  parse_in_parts(networks, FirstColumn(root.counts), root.segment_rows[0], bwt, threads, progress,
                 lanes);
  Bytes coded;
  for (auto& network : networks) {
    const Bytes part = network.coder.finish();
    if (&network != &networks.back()) put_varint(coded, part.size());
    coded.insert(coded.end(), part.begin(), part.end());
  }
  return coded;
}

Bytes encode_block(ByteSpan text, const Transforms& transforms, int threads,
                   const ProgressReport& progress) {
  const DigitSplit split = transforms.split;
  const bool modelled = split == DigitSplit::modelled;
  std::vector<Bytes> sides;
  std::vector<size_t> raw_sizes{text.size()};
  if (modelled) {
    raw_sizes.push_back(count_digits(text));
  } else {
    sides = side_streams(text, split);
    for (const Bytes& side : sides) raw_sizes.push_back(side.size());
  }

  std::vector<Bytes> coded(raw_sizes.size());
  run_tasks(coded.size(), threads, [&](size_t index) {
    if (index == 0) {
      Bytes main = split == DigitSplit::none ? Bytes(text.begin(), text.end()) : main_stream(text);
      if (transforms.renamed_letters) rename_letters(main, false);
      coded[0] = encode_component(std::move(main), 1 << transforms.part_bits, threads, progress);
    } else if (modelled) {
      coded[index] = encode_digits(text, raw_sizes[index]);
    } else {
      coded[index] = encode_component(std::move(sides[index - 1]), 1, 1, {});
    }
  });

  Bytes payload = encode_transforms(transforms);
  for (size_t index = 0; index < coded.size(); ++index) {
    if (index > 0) put_varint(payload, raw_sizes[index]);
    if (raw_sizes[index] == 0) continue;
    put_varint(payload, coded[index].size());
    payload.insert(payload.end(), coded[index].begin(), coded[index].end());
  }
  size_t block_bytes = text.size();
  for (const Repeat& repeat : transforms.repeats) block_bytes += repeat.length;
  payload.resize(std::max(payload.size(), (block_bytes + max_expansion - 1) / max_expansion));
  return payload;
}

}  // namespace packscore::stc
