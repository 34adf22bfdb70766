// The default preset's coder for digits. Sorting gives a side stream one context; this mixes
// many, from both sides of a run and from the numbers before it.
#pragma once

#include <bit>
#include <utility>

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
        slots_(std::min({digits * 16 + 1, text.size() / 8 + (1 << 20), size_t(1) << 24})) {
    for (int step = 0, chance = 0; chance < 4096; ++chance) {
      while (logistic_table[step] < chance * 16 + 8) ++step;
      logits_[chance] = float(step - logit_steps) / 64;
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

  // A counter has a 12-bit chance of 1 above a 4-bit count. A digit's tree has 9 of them.
  struct Slot {
    uint16_t check;
    std::array<uint16_t, 9> counters;
  };

  // How a run's digits so far compare with those of an earlier run.
  enum Agreement { same, counted_on, differs, same_again };

  // The last run in the same setting. Numbers often repeat it or count on from it.
  struct Precedent {
    uint32_t setting, start = 0, guess = 0;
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
    return std::rotl((hash + value + 1) * 0x9e3779b1, 15);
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
    const uint32_t shape = mix(0, std::min<size_t>(length, 32));
    const uint32_t near = mix_main(mix_main(shape, start - 1, -1, 1), end, 1, 1);
    const uint32_t wide = mix_main(mix_main(near, start - 2, -1, 4), end + 1, 1, 1);
    const uint32_t field = mix_main(wide, start - 6, -1, 12);
    const uint32_t text3 = mix_text(near, start, 2, 3), text6 = mix_text(text3, start, 4, 6);
    const uint32_t text14 = mix_text(text6, start, 7, 14);
    const uint32_t text32 = mix_text(text14, start, 15, 32), ahead = mix_main(near, end + 1, 1, 7);
    Contexts contexts{near, wide, field, shape, ahead, text3, text6, text14, text32};
    Precedent precedents[precedent_count]{{shape}, {near}, {wide}};
    for (size_t i = 0; i < precedent_count; ++i)
      precedents[i].start = std::exchange(last_runs_[mix(contexts[i], i) >> 16], start);
    for (size_t index = 0; index < length; ++index) {
      const uint32_t place = std::min<size_t>(length - index, 4);
      auto context = contexts.rbegin();
      for (Precedent& precedent : precedents) {
        precedent.guess = precedent.start < start ? text_[precedent.start + index] : 0;
        *context++ = mix(mix(precedent.setting, place), precedent.guess * 4 + precedent.agreement);
      }
      if (length > 4 && index > 2) contexts[3] = mix_text(0, start + index, 1, 3);
      const size_t stage = index == 0 ? 0 : 1 + (precedents[1].agreement != same);
      const uint8_t digit = '0' + code_digit(contexts, stage, text_[start + index] - '0');
      if constexpr (!Coder::encodes) text_[start + index] = digit;
      for (uint32_t& hash : contexts) hash = mix(hash, digit);
      for (Precedent& precedent : precedents) precedent.compare(digit);
    }
  }

  // Bisects the ten values. The first decision has its own weights, as does each stage of a run.
  uint32_t code_digit(const Contexts& contexts, size_t stage, uint32_t digit) {
    std::array<Slot*, context_count> slots;
    for (size_t i = 0; i < context_count; ++i)
      __builtin_prefetch(slots[i] = &slots_[mix(contexts[i], i * 0x1000193) * slots_.size() >> 32]);
    for (size_t i = 0; i < context_count; ++i) {
      if (slots[i]->check == uint16_t(contexts[i] | 1)) continue;
      slots[i]->check = contexts[i] | 1;
      slots[i]->counters.fill(1 << 15);
    }
    uint32_t low = 0;
    for (uint32_t high = 10; high - low > 1;) {
      const uint32_t cut = (low + high) / 2;
      auto& weights = weights_[stage * 2 + (high - low < 10)];
      std::array<uint32_t, context_count> counters;
      float logit = 0;
      for (size_t i = 0; i < context_count; ++i) {
        counters[i] = slots[i]->counters[cut - 1];
        logit += weights[i][counters[i] % 16] * logits_[counters[i] / 16];
      }
      const int probability = logistic(logit);
      const bool above = coder_.bit(probability, digit >= cut);
      const float step = float(above * 65536 - probability) * (weight_rate / 65536);
      for (size_t i = 0; i < context_count; ++i) {
        const int count = counters[i] % 16, chance = counters[i] / 16;
        weights[i][count] += step * logits_[chance];
        slots[i]->counters[cut - 1] =
            counters[i] + ((above * 4095 - chance) * rates[count] / 4096) * 16 + (count < 15);
      }
      (above ? low : high) = cut;
    }
    return low;
  }

  // In 4096ths, by count: a running mean at first, and then a fading one.
  static constexpr auto rates = [] {
    std::array<int, 16> table{};
    for (int count = 0; count < 16; ++count) table[count] = 8192 / (count * 2 + 3);
    table[15] = 128;
    return table;
  }();

  Coder& coder_;
  Text text_;
  std::vector<Slot> slots_;
  std::vector<uint32_t> last_runs_ = std::vector<uint32_t>(1 << 16, -1);
  std::array<float, 4096> logits_;  // by chance
  std::array<std::array<std::array<float, 16>, context_count>, 6> weights_;
};

}  // namespace packscore::stc
