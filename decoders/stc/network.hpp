// A network with one hidden layer, which codes the answer to a Question and learns from it.
//
// Each value of each feature owns a row of 32 weights. The hidden layer [32] is the sum of the
// question's twelve rows, with 0 in place of what is negative. The answer is then coded as binary
// decisions:
//
// 1. Whether it lies strictly between 0 and `span`.
// 2. If not, which of the two it is. If so, a bisection that starts at the centre.
//
// Each kind of decision has a row of its own, its *head*. The dot product of the head and the
// hidden layer is the decision's logit. Both learn by plain gradient descent, from trained starting
// weights.
#pragma once

#include <cstdlib>
#include <vector>

#include "decoders/stc/logistic.hpp"
#include "decoders/stc/question.hpp"
#include "decoders/stc/simd.hpp"
#include "decoders/stc/starting_weights.hpp"

namespace packscore::stc {

// Half this width codes text 0.1% worse, and is only 5% faster.
constexpr size_t hidden_width = 32;
using Weights = std::vector<Row<hidden_width>>;

// The features' rows come first, and then the heads. A span of 1 has one edge head, and spans of 2
// and of more have two each. A bisection has one for each place and class of width.
constexpr size_t first_head = first_rows.back(), edge_heads = 5;
constexpr uint32_t search_places = 7, width_classes = 10;
// Where the range of a bisection lies: below or above the first cut, and what it still touches.
constexpr uint32_t at_first_cut = 0, below_by_centre = 1, below_by_edge = 2, below_between = 3;
constexpr uint32_t above_by_centre = 4, above_by_edge = 5, above_between = 6;
constexpr size_t row_count = first_head + edge_heads + search_places * width_classes;

// What a symbol means differs from file to file, so its row starts at zero.
constexpr bool is_pretrained(size_t row) {
  return row < first_rows[feature_count - 1] || row >= first_head;
}

// A pretrained weight is one character, which counts steps up or down from `zero_weight`.
constexpr char zero_weight = 'O';
constexpr float weight_step = 1.F / 12;

inline Weights starting_weights() {
  Weights weights(row_count);
  const char* letter = starting_weight_letters;
  for (size_t row = 0; row < row_count; ++row)
    if (is_pretrained(row))
      for (float& weight : weights[row].values)
        weight = float(*letter++ - zero_weight) * weight_step;
  return weights;
}

// The features' rate falls from `settled + extra` toward `settled`. These values were the best of
// a coarse search over text, code and images; a factor of two either way costs about 0.1%.
struct LearningRate {
  float settled = 0.004F, extra = 0.006F;
  float extra_halved_after = 200000;  // questions
  float head_share = 0.3F;
};

// Out of 65536. A decision that was predicted better teaches a lazy network nothing.
constexpr int lazy_error = 4000;

template <class Coder>
class alignas(64) Network {
 public:
  // A `lazy` one has much data to learn from, and saves time on what it has learnt already.
  Network(Coder own_coder, Weights start, bool lazy = false)
      : weights(std::move(start)), coder(std::move(own_coder)), least_error_(lazy * lazy_error) {}

  // Encodes `answer`, or ignores it and decodes. Returns the answer either way.
  template <size_t Lanes>
  STC_INLINE uint32_t code(const Question& question, uint32_t answer) {
    if (asked_++ % questions_per_rate == 0) [[unlikely]] {
      const float decay = rate.extra_halved_after / (rate.extra_halved_after + float(asked_));
      feature_rate_ = (rate.settled + rate.extra * decay) / probability_scale;
      head_rate_ = feature_rate_ * rate.head_share;
    }
    Row<hidden_width>* const rows = weights.data();
    // Two sums halve the wait for the last addition.
    Vector<hidden_width, Lanes> sums[2];
    STC_UNROLL for (size_t i = 0; i < feature_count; ++i) {
      const auto& row = rows[first_rows[i] + question.features[i]];
      i < 2 ? sums[i].load(row) : sums[i % 2].add(row);
    }
    sums[0].add(sums[1]);
    Pass<Lanes> pass{sums[0].gated(sums[0]), {}};
    const uint32_t span = question.span, head = std::min(span, 3U) * 2 - 2;
    if (span > 1 && decide(pass, head - 1, answer - 1 < span - 1)) {
      answer = code_interior(pass, question, answer);
    } else {
      answer = decide(pass, head, answer > 0) * span;
    }
    if (!pass.learns) return answer;
    // A unit that was off passes no gradient on.
    const auto step = pass.step.gated(sums[0]);
    STC_UNROLL for (size_t i = 0; i < feature_count; ++i) {
      step.add_to(rows[first_rows[i] + question.features[i]]);
    }
    return answer;
  }

  // A decision that the network has no part in.
  STC_INLINE bool bit(uint32_t probability, bool value) { return coder.bit(probability, value); }

  Weights weights;  // [row_count][32]
  LearningRate rate;
  Coder coder;

 private:
  static constexpr int questions_per_rate = 1024;

  // All the decisions of one answer share the hidden layer, and add up its training step.
  template <size_t Lanes>
  struct Pass {
    Vector<hidden_width, Lanes> hidden, step;
    bool learns = false;
  };

  template <size_t Lanes>
  STC_INLINE bool decide(Pass<Lanes>& pass, size_t head, bool value) {
    Row<hidden_width>& row = weights[first_head + head];
    const int probability = logistic(pass.hidden.dot(row));
    value = coder.bit(probability, value);
    const int error = value * probability_scale - probability;
    if (std::abs(error) < least_error_) return value;
    pass.learns = true;
    pass.step.add(row, error * feature_rate_);
    pass.hidden.add_to(row, error * head_rate_);
    return value;
  }

  // Bisects 1..span-1, first at the centre. The head tells whether the search has so far kept
  // to the centre or to an edge, as that is where the likely answers lie.
  template <size_t Lanes>
  STC_INLINE uint32_t code_interior(Pass<Lanes>& pass, const Question& question, uint32_t answer) {
    uint32_t low = 1, high = question.span - 1;
    const uint32_t first_cut = std::min<int>(high, std::max(2, int(question.centre) + 1));
    for (uint32_t cut = first_cut, place = at_first_cut; low < high; cut = (low + high + 1) / 2) {
      const uint32_t width = high - low;
      const uint32_t width_class =
          std::min<uint32_t>(std::bit_width(width) - (width < 3), width_classes - 1);
      const bool above =
          decide(pass, edge_heads + place * width_classes + width_class, answer >= cut);
      low = above ? cut : low;
      high = above ? high : cut - 1;
      if (low < first_cut) {
        place = high + 1 == first_cut ? below_by_centre : low == 1 ? below_by_edge : below_between;
      } else {
        place = low == first_cut            ? above_by_centre
                : high + 1 == question.span ? above_by_edge
                                            : above_between;
      }
    }
    return low;
  }

  int least_error_;
  int64_t asked_ = 0;
  float feature_rate_ = 0, head_rate_ = 0;  // for an error that is counted in 65536ths
};

}  // namespace packscore::stc
