// Finds machine code by what the filter gains from: targets that repeat more than distances do.

#include <array>
#include <string_view>
#include <utility>

#include "compressors/common/stretches.hpp"

namespace packscore {
namespace {

constexpr size_t code_window_bytes = 2048;
// A stretch must gain so many repeats. One window in `idle_windows` counts as a lost repeat, and a
// stretch ends at its peak once it has lost `most_lost` since.
constexpr int least_gain = 24, idle_windows = 4, most_lost = 256;
// Jumps are mostly short, so a distance costs less than a place does. They must gain on one in so
// many of them.
constexpr int jumps_per_gain = 8;

// The kinds of instruction that are counted: x86's three, and ARM64's call at each alignment.
enum Kind { calls, jumps, data, first_arm64, kind_count = first_arm64 + 4 };

struct Tally {
  std::array<int, kind_count> gains{};  // repeated targets, less repeated distances
  int jump_count = 0;
};

// Whether a value has been seen lately in the same program.
class RepeatFinder {
 public:
  int gain(int kind, size_t program, uint32_t distance, uint32_t target) {
    const uint64_t salt = uint64_t(program * kind_count + kind) << 33;
    return repeats(salt + target) - repeats(salt + (uint64_t(1) << 32) + distance);
  }

 private:
  static constexpr int slot_bits = 16;

  bool repeats(uint64_t value) {
    const uint64_t hash = (value + 1) * 0x9e3779b97f4a7c15;
    return std::exchange(seen_[hash >> (64 - slot_bits)], hash) == hash;
  }

  std::vector<uint64_t> seen_ = std::vector<uint64_t>(1 << slot_bits);
};

// Where ELF, PE and Mach-O headers start, and then the end. Each program is judged alone and counts
// its places from its own code, so that two copies of it are still alike when filtered.
std::vector<size_t> program_starts(ByteSpan raw) {
  using namespace std::string_view_literals;
  const std::string_view text(reinterpret_cast<const char*>(raw.data()), raw.size());
  std::vector<size_t> starts{0, raw.size()};
  for (const auto mark : {"\177ELF\2\1\1"sv, "\177ELF\1\1\1"sv, "PE\0\0\x4c\1"sv,
                          "PE\0\0\x64\x86"sv, "PE\0\0\x64\xaa"sv, "\xcf\xfa\xed\xfe"sv})
    for (size_t at = 0; (at = text.find(mark, at + 1)) != text.npos;) starts.push_back(at);
  std::ranges::sort(starts);
  return starts;
}

std::vector<Tally> tally_windows(ByteSpan program, size_t number, RepeatFinder& finder) {
  // Most bytes end no instruction that counts, whatever came before.
  static const auto worth_a_look = [] {
    std::array<bool, 256> table{};
    for (int byte = 0; byte < 256; ++byte)
      table[byte] = x86_kind(0x8b, byte) || (byte << 24 & ~arm64_distance_mask) == arm64_call;
    return table;
  }();
  std::vector<Tally> tallies(program.size() / code_window_bytes + 1);
  for (size_t place = 4; place + 4 <= program.size(); ++place) {
    const uint8_t* field = &program[place];
    if (!worth_a_look[field[-1]]) continue;
    Tally& tally = tallies[(place - 4) / code_window_bytes];
    const uint32_t word = little_endian(field - 4), distance = little_endian(field);
    if ((word & ~arm64_distance_mask) == arm64_call) {
      const int kind = first_arm64 + int(place % 4);
      tally.gains[kind] +=
          finder.gain(kind, number, word, (word + place / 4) & arm64_distance_mask);
    }
    const int x86 = x86_kind(field[-2], field[-1]);
    if (!x86 || !is_sign_byte(field[3])) continue;
    const Kind kind = x86 == x86_calls ? calls : x86 == x86_jumps ? jumps : data;
    tally.gains[kind] += finder.gain(kind, number, distance, distance + place);
    tally.jump_count += kind == jumps;
  }
  return tallies;
}

// Windows from `first` up to `end`.
struct Run {
  size_t first, end;
  int gain, kind;
};

void add_runs(const std::vector<Tally>& tallies, int kind, std::vector<Run>& runs) {
  Run best{0, 0, 0, kind};
  int sum = 0;
  for (size_t i = 0; i < tallies.size(); ++i) {
    sum += tallies[i].gains[kind] - ((i - best.first) % idle_windows == idle_windows - 1);
    if (sum > best.gain) best = {best.first, i + 1, sum, kind};
    if (sum > 0 && sum > best.gain - most_lost && i + 1 < tallies.size()) continue;
    if (best.gain >= least_gain) runs.push_back(best);
    best = {i + 1, i + 1, sum = 0, kind};
  }
}

int x86_filter(std::span<const Tally> tallies) {
  int jump_gain = 0, jump_count = 0, data_gain = 0;
  for (const Tally& tally : tallies) {
    jump_gain += tally.gains[jumps];
    jump_count += tally.jump_count;
    data_gain += tally.gains[data];
  }
  return x86_calls | (jump_gain * jumps_per_gain > jump_count) * x86_jumps |
         (data_gain > 0) * x86_data;
}

}  // namespace

std::vector<Stretch> find_machine_code(ByteSpan raw) {
  std::vector<Stretch> stretches;
  RepeatFinder finder;
  const std::vector<size_t> starts = program_starts(raw);
  for (size_t number = 0; number + 1 < starts.size(); ++number) {
    const ByteSpan program = raw.subspan(starts[number], starts[number + 1] - starts[number]);
    const std::vector<Tally> tallies = tally_windows(program, number, finder);
    std::vector<Run> runs;
    for (int kind = 0; kind < kind_count; ++kind)
      if (kind != jumps && kind != data) add_runs(tallies, kind, runs);
    std::ranges::stable_sort(runs, {}, &Run::first);
    size_t taken = 0;
    for (const Run& run : runs) {
      const size_t first = std::max(run.first, taken);
      if (first >= run.end) continue;
      taken = run.end;
      const bool is_x86 = run.kind == calls;
      const size_t start = first * code_window_bytes + (is_x86 ? 0 : run.kind - first_arm64);
      const size_t end = std::min(run.end * code_window_bytes, program.size());
      const size_t filter =
          is_x86 ? x86_filter(std::span(tallies).subspan(first, run.end - first)) : arm64_filter;
      stretches.push_back({starts[number] + start, end - start, filter});
    }
  }
  return stretches;
}

}  // namespace packscore
