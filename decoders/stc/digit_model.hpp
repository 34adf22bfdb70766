// The default preset's coder for digits, in place of the paper's side streams.
//
// Sorting gives a side stream one context. This mixes twelve: nine hashes of the text on both sides
// of a run, and three *precedents*. A precedent is the last run in the same setting, which a number
// often repeats or counts on from.
//
// The runs are coded in file order, so the digits before a run are known. A digit is a bisection of
// its ten values. For each decision, every context has a counter in a hashed slot, and a weighted
// sum of the counters' logits is the prediction.
#pragma once

#include <bit>
#include <utility>

#include "decoders/common/arena.hpp"
#include "decoders/stc/digit_runs.hpp"
#include "decoders/stc/logistic.hpp"

namespace packscore::stc {

template <class Coder>
class DigitModel {
 public:
  // `text` is the original when encoding. When decoding it is the main stream, and is restored.
  using Text = std::span<std::conditional_t<Coder::encodes, const uint8_t, uint8_t>>;

  DigitModel(Coder& coder, Text text, size_t digits)
      : coder_(coder),
        text_(text),
        // The table of 20-byte slots must fit beside the count coder when both run at once.
        slot_count_(std::min({digits * slots_per_digit + 1,
                              text.size() / bytes_per_slot + spare_slots, max_slots})) {
    // The inverse of the logistic table, at the middle of each chance.
    for (int step = 0, chance = 0; chance < chance_scale; ++chance) {
      while (logistic_table[step] < chance * count_levels + count_levels / 2) ++step;
      logits_[chance] = float(step - logit_steps) / steps_per_logit;
    }
    for (auto& set : weights_)
      for (auto& by_count : set) by_count.fill(starting_weight);
  }

  void code_all() {
    for (size_t start = 0; start < text_.size(); ++start) {
      if (const size_t length = run_length(text_, start)) {
        code_run(start, length);
        start += length;
      }
    }
  }

 private:
  static constexpr size_t context_count = 12, precedent_count = 3;
  // These, and the contexts' lengths, are from a coarse search over wiki text, XML and news.
  static constexpr float starting_weight = 0.15F, weight_rate = 0.012F;
  using Contexts = std::array<uint32_t, context_count>;

  static constexpr size_t slots_per_digit = 16, bytes_per_slot = 8, spare_slots = 1 << 20;
  static constexpr size_t max_slots = 1 << 24;
  static constexpr int precedent_bits = 16;  // of the table of precedents
  // Longer runs, and more digits to go, count as these.
  static constexpr size_t longest_shape = 32, most_digits_left = 4;
  // A run's stages are its first digit, and later ones that do and do not follow a precedent. Each
  // has a set of weights for a digit's first decision, and one for the others.
  static constexpr int weight_sets = 3 * 2;
  static constexpr uint32_t hash_factor = 0x9e3779b1, context_salt = 0x1000193;
  static constexpr int hash_rotation = 15;

  // A counter has a 12-bit chance of 1 above a 4-bit count of its uses.
  static constexpr int chance_scale = 4096, count_levels = 16, last_count = count_levels - 1;
  static constexpr int fresh_counter = chance_scale / 2 * count_levels;
  // One counter for each place at which ten values can be cut.
  struct Slot {
    uint16_t check;  // the low bits of the context, made odd
    std::array<uint16_t, 9> counters;
  };

  // How a run's digits so far compare with those of an earlier run.
  enum Agreement { same, counted_on, differs, same_again };

  struct Precedent {
    uint32_t setting;    // a hash of what the two runs have in common
    uint32_t start = 0;  // of the earlier run
    uint32_t guess = 0;  // its digit at this place
    Agreement agreement = same;

    void compare(uint32_t digit) {
      if (digit == guess) {
        agreement = agreement == same ? same : same_again;
      } else {
        agreement = agreement == same && digit == guess + 1 ? counted_on : differs;
      }
    }
  };

  static uint32_t mix(uint32_t hash, uint32_t value) {
    return std::rotl((hash + value + 1) * hash_factor, hash_rotation);
  }

  // Adds `count` bytes of the main stream, from `position` in steps of `step`, to a hash.
  uint32_t mix_main(uint32_t hash, size_t position, int step, int count) const {
    for (; count > 0; --count, position += step) hash = mix(hash, main_byte(text_, position));
    return hash;
  }

  // Adds the original bytes from `near` up to `far` places before `position` to a hash.
  uint32_t mix_text(uint32_t hash, size_t position, size_t near, size_t far) const {
    for (; near <= std::min(far, position); ++near) hash = mix(hash, text_[position - near]);
    return hash;
  }

  void code_run(size_t start, size_t length) {
    const size_t end = start + length;
    // Each context adds more bytes to an earlier one. `near`, `wide`, `field` and `ahead` see
    // placeholders for digits; `text3` to `text32` see that many real bytes before the run.
    const uint32_t shape = mix(0, std::min<size_t>(length, longest_shape));
    const uint32_t near = mix_main(mix_main(shape, start - 1, -1, 1), end, 1, 1);
    const uint32_t wide = mix_main(mix_main(near, start - 2, -1, 4), end + 1, 1, 1);
    const uint32_t field = mix_main(wide, start - 6, -1, 12);
    const uint32_t text3 = mix_text(near, start, 2, 3), text6 = mix_text(text3, start, 4, 6);
    const uint32_t text14 = mix_text(text6, start, 7, 14);
    const uint32_t text32 = mix_text(text14, start, 15, 32), ahead = mix_main(near, end + 1, 1, 7);
    Contexts contexts{near, wide, field, shape, ahead, text3, text6, text14, text32};
    Precedent precedents[precedent_count]{{shape}, {near}, {wide}};
    for (size_t i = 0; i < precedent_count; ++i)
      precedents[i].start =
          std::exchange(last_runs_[mix(contexts[i], i) >> (32 - precedent_bits)], start);
    for (size_t index = 0; index < length; ++index) {
      const uint32_t place = std::min<size_t>(length - index, most_digits_left);
      // The last three contexts are the precedents' guesses.
      auto context = contexts.rbegin();
      for (Precedent& precedent : precedents) {
        precedent.guess = precedent.start < start ? text_[precedent.start + index] : 0;
        *context++ = mix(mix(precedent.setting, place), precedent.guess * 4 + precedent.agreement);
      }
      // Deep in a long number, its last three digits say more than its length.
      if (length > 4 && index > 2) contexts[3] = mix_text(0, start + index, 1, 3);
      const size_t stage = index == 0 ? 0 : 1 + (precedents[1].agreement != same);
      const uint8_t digit = '0' + code_digit(contexts, stage, text_[start + index] - '0');
      if constexpr (!Coder::encodes) text_[start + index] = digit;
      for (uint32_t& hash : contexts) hash = mix(hash, digit);
      for (Precedent& precedent : precedents) precedent.compare(digit);
    }
  }

  // Bisects the ten values.
  uint32_t code_digit(const Contexts& contexts, size_t stage, uint32_t digit) {
    std::array<Slot*, context_count> slots;
    for (size_t i = 0; i < context_count; ++i) {
      slots[i] = &slots_[mix(contexts[i], i * context_salt) * slot_count_ >> 32];
      // A slot may lie across two cache lines.
      __builtin_prefetch(slots[i]);
      __builtin_prefetch(&slots[i]->counters.back());
    }
    for (size_t i = 0; i < context_count; ++i) {
      if (slots[i]->check == uint16_t(contexts[i] | 1)) continue;
      slots[i]->check = contexts[i] | 1;
      slots[i]->counters.fill(fresh_counter);
    }
    uint32_t low = 0;
    for (uint32_t high = 10; high - low > 1;) {
      const uint32_t cut = (low + high) / 2;
      auto& weights = weights_[stage * 2 + (high - low < 10)];
      std::array<uint32_t, context_count> counters;
      float logit = 0;
      for (size_t i = 0; i < context_count; ++i) {
        counters[i] = slots[i]->counters[cut - 1];
        logit += weights[i][counters[i] % count_levels] * logits_[counters[i] / count_levels];
      }
      const int probability = logistic(logit);
      const bool above = coder_.bit(probability, digit >= cut);
      const float step =
          float(above * probability_scale - probability) * (weight_rate / probability_scale);
      for (size_t i = 0; i < context_count; ++i) {
        const int count = counters[i] % count_levels, chance = counters[i] / count_levels;
        weights[i][count] += step * logits_[chance];
        const int move = (above * (chance_scale - 1) - chance) * rates[count] / rate_scale;
        slots[i]->counters[cut - 1] = counters[i] + move * count_levels + (count < last_count);
      }
      (above ? low : high) = cut;
    }
    return low;
  }

  // By count: a running mean at first, at 1 / (count + 1.5), and then a fading one.
  static constexpr int rate_scale = 4096, settled_rate = 128;
  static constexpr auto rates = [] {
    std::array<int, count_levels> table{};
    for (int count = 0; count < last_count; ++count)
      table[count] = 2 * rate_scale / (count * 2 + 3);
    table[last_count] = settled_rate;
    return table;
  }();

  Coder& coder_;
  Text text_;
  size_t slot_count_;
  Arena arena_;
  Slot* slots_ = arena_.take<Slot>(slot_count_);
  // For each hashed setting, where its last run started; at first, beyond the text.
  std::vector<uint32_t> last_runs_ = std::vector<uint32_t>(1 << precedent_bits, -1);
  std::array<float, chance_scale> logits_;  // by chance
  // [set][context][count]
  std::array<std::array<std::array<float, count_levels>, context_count>, weight_sets> weights_;
};

}  // namespace packscore::stc
