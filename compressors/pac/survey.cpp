#include "compressors/pac/survey.hpp"

#include <numeric>

#include "compressors/common/periods.hpp"
#include "compressors/pac/contexts.hpp"

namespace packscore::pac {
namespace {

// Text has under one control byte in this many.
constexpr size_t text_bytes_per_control = 16;
// A period must be seen this often in the block to be worth having.
constexpr size_t least_records = 32;

bool looks_like_text(ByteSpan raw) {
  const size_t controls = std::ranges::count_if(
      raw, [](uint8_t byte) { return byte < 32 && (byte < '\t' || byte > '\r'); });
  return controls * text_bytes_per_control < raw.size();
}

bool looks_like_prose(ByteSpan text) {
  const size_t wordy = std::ranges::count_if(
      text, [](uint8_t byte) { return byte == ' ' || uint8_t((byte | 32) - 'a') < 26; });
  return wordy * 100 > text.size() * 90;
}

// Sets the periods of the data, and returns the contexts that suit it.
const ContextChoice& survey_layout(ByteSpan raw, Settings& settings) {
  if (looks_like_text(raw)) return looks_like_prose(raw) ? prose_contexts : text_contexts;
  const size_t longest = std::min<size_t>(max_period, raw.size() / least_records);
  if (longest < 32) return binary_contexts;
  const std::vector<uint64_t> bits = difference_bits(raw, longest);

  uint64_t typical = 0;
  for (size_t distance = 1; distance <= 32; ++distance) typical += bits[distance] / 32;
  const size_t sample = best_period(bits, 1, 8, 1);
  settings.sample_period = int(sample);
  const size_t record = best_period(bits, sample * (16 / sample + 1), longest, sample);
  const bool rows = stands_out(bits, record, sample, 90);
  settings.record_period = int(rows ? record : 2 * sample);
  if (rows && bits[record] * 100 < typical * 85) return record_contexts;
  return sample == 2 && bits[2] * 100 < bits[1] * 80 ? sample_contexts : binary_contexts;
}

// More lanes make a step cheaper for each byte, and fewer give the network more steps to learn in.
int choose_lanes(Level level, size_t raw_bytes) {
  if (level == Level::paper) return 512;
  if (level == Level::standard) return raw_bytes < 500'000 ? 8 : 16;
  const size_t scale = raw_bytes / 16;
  return scale < 100'000 ? 8 : scale < 500'000 ? 16 : scale < 4'000'000 ? 32 : 64;
}

// On a long input, learning from only some steps saves a quarter of the time and costs under 1% in
// size. The period is odd and shares no factor with those of the data. Otherwise the network might
// never learn from one byte of a sample, and would predict it worse and worse.
int choose_learn_period(const Settings& settings, size_t raw_bytes) {
  int period = raw_bytes < 2'000'000 ? 1 : 3;
  while (std::gcd(period, settings.sample_period * settings.record_period) > 1) period += 2;
  return period;
}

}  // namespace

Settings choose_settings(ByteSpan raw, const Request& request) {
  const int preset = int(request.level);
  const int lanes = request.lanes.value_or(choose_lanes(request.level, raw.size()));
  Settings settings{presets[preset], preset | request.switches,
                    int(std::min<size_t>(lanes, raw.size()))};
  if (!settings.contexts) return settings;
  const ContextChoice& choice = survey_layout(raw, settings);
  if (request.level == Level::standard)
    settings.learn_period = choose_learn_period(settings, raw.size());
  const auto append = [&](const auto& sets, int count) {
    settings.sets.insert(settings.sets.end(), sets.begin(), sets.begin() + count);
  };
  append(choice.contexts, settings.contexts);
  append(choice.embeddings, settings.embeddings);
  append(choice.counters, settings.counters);
  return settings;
}

}  // namespace packscore::pac
