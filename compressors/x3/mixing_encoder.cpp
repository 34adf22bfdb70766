#include "compressors/x3/mixing_encoder.hpp"

#include "compressors/common/range_encoder.hpp"

namespace packscore::x3 {

Bytes encode_mixing(ByteSpan raw, const IndexTree& tree, const ContextMasks& masks,
                    const MemoryPlan& memory, const ProgressCallback& progress) {
  const int table_bits = memory.table_bits(raw.size());
  Bytes header{uint8_t(table_bits)};
  for (const ContextMask& mask : masks) {
    put_varint(header, mask.bytes);
    put_varint(header, mask.fields);
  }
  RangeEncoder coder;
  IndexTree().code(coder, tree);
  {
    MixingModel model(tree, table_bits, masks);
    ThrottledProgress report(progress);
    for (size_t position = 0; position < raw.size();) {
      // Always the longest match, so a repeat of the bytes is a repeat of the indexes.
      const Match match = tree.dictionary.longest_match(raw.subspan(position));
      model.code(coder, raw.first(position), match.index);
      position += match.length;
      report(position, coder.bytes_so_far());
    }
  }
  Bytes payload = coder.finish();
  payload.insert(payload.begin(), header.begin(), header.end());
  return payload;
}

}  // namespace packscore::x3
