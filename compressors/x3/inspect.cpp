#include "compressors/x3/inspect.hpp"

#include <cmath>
#include <utility>

#include "decoders/x3/decoder.hpp"

namespace packscore::x3 {
namespace {

constexpr std::array<const char*, index_hit + 1> event_names{
    "order2_hit",       "order1_hit", "rank_hit",    "new_fragment", "end_of_block",
    "dictionary_entry", "repeat_hit", "repeat_miss", "index_hit"};

struct Tally {
  uint64_t count = 0;
  uint64_t raw_bytes = 0;
  double bits = 0;
};

// The information that the decoder has taken from its input so far.
double bits_read(const RangeDecoder& coder) {
  return 8.0 * double(coder.position) - std::log2(double(coder.range));
}

}  // namespace

BlockReport inspect_events(ByteSpan payload, size_t raw_bytes) {
  std::array<Tally, event_names.size()> tallies{};
  double bits_before = 0;
  size_t raw_before = 0;
  size_t coded_bytes = 0;
  decode_block(payload, raw_bytes, [&](Event event, size_t done, const RangeDecoder& coder) {
    Tally& tally = tallies[event];
    const double bits = bits_read(coder);
    tally.bits += bits - std::exchange(bits_before, bits);
    tally.count += event == dictionary_entry ? done : 1;
    if (event != dictionary_entry) tally.raw_bytes += done - std::exchange(raw_before, done);
    coded_bytes = coder.data.size();
  });

  const bool paper = payload[0] == 0;
  BlockReport report;
  report.facts = {{"coder", paper ? "\"paper\"" : "\"mixing\""}};
  // A bucket takes 32 bytes, and its entry among the repeats 4.
  if (!paper) report.facts.emplace_back("table_bytes", std::to_string(uint64_t(36) << payload[0]));
  // Events do not end on byte boundaries, so it is the running sum that gets rounded.
  double running_bits = 0;
  uint64_t running_bytes = 0;
  const uint32_t last = paper ? end_of_block : index_hit;
  for (uint32_t event = paper ? order2_hit : dictionary_entry; event <= last; ++event) {
    const Tally& tally = tallies[event];
    running_bits += tally.bits;
    const uint64_t end = std::min<uint64_t>(coded_bytes, std::llround(running_bits / 8));
    report.components.push_back({event_names[event],
                                 tally.raw_bytes,
                                 end - std::exchange(running_bytes, end),
                                 {{"count", tally.count}, {"bits", std::llround(tally.bits)}}});
  }
  return report;
}

}  // namespace packscore::x3
