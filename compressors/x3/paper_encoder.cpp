#include "compressors/x3/paper_encoder.hpp"

#include "compressors/common/range_encoder.hpp"
#include "decoders/x3/paper_model.hpp"

namespace packscore::x3 {
namespace {

// One way to name a fragment. The odds are its probability times the total of the event model.
struct Naming {
  uint32_t slot = 0;
  double odds = 0;
};

Naming name_in(const auto& context, uint32_t index, uint32_t event_count) {
  const size_t slot = context.slot_of(index + 1);
  if (slot == context.size || context.cells[slot].ordinal == 0) return {};
  return {uint32_t(slot), double(event_count) * context.count(slot) / context.total()};
}

// Takes the cheapest event that can name the fragment. Ties go to the rank, then to order 2.
void encode_index(RangeEncoder& coder, PaperModel& model, uint32_t index) {
  const Naming order2 = name_in(*model.order2, index, model.events.count(order2_hit));
  const Naming order1 = name_in(model.order1(), index, model.events.count(order1_hit));
  const uint32_t rank = model.recency.rank_of(index);
  const double rank_odds =
      double(model.events.count(rank_hit)) * model.ranks.count(rank) / model.ranks.total();
  if (rank_odds >= order2.odds && rank_odds >= order1.odds) {
    model.events.code(coder, rank_hit);
    model.ranks.code(coder, rank);
  } else if (order2.odds >= order1.odds) {
    model.events.code(coder, order2_hit);
    model.order2->code(coder, order2.slot, 0);
  } else {
    model.events.code(coder, order1_hit);
    model.order1().code(coder, order1.slot, 0);
  }
  model.hit(index);
}

void encode_raw_fragment(RangeEncoder& coder, PaperModel& model, const Bytes& fragment) {
  model.events.code(coder, new_fragment);
  model.lengths.code(coder, fragment.size() - 1);
  for (const uint8_t byte : fragment) model.bytes.code(coder, byte);
  model.add_fragment();
}

Bytes encode_events(ByteSpan raw, const ParseOptions& options, ThrottledProgress progress) {
  RangeEncoder coder;
  PaperModel model;
  for (Parser parser(raw, options); !parser.done();) {
    const Step step = parser.next();
    if (step.is_new)
      encode_raw_fragment(coder, model, parser.dictionary().fragments.back());
    else
      encode_index(coder, model, step.fragment.index);
    progress(parser.position(), coder.bytes_so_far());
  }
  model.events.code(coder, end_of_block);
  return coder.finish();
}

}  // namespace

Bytes encode_paper(ByteSpan raw, const ParseOptions& options, const ProgressCallback& progress) {
  Bytes payload = encode_events(raw, options, ThrottledProgress(progress));
  payload.insert(payload.begin(), 0);  // no context table, which marks the paper coder
  return payload;
}

}  // namespace packscore::x3
