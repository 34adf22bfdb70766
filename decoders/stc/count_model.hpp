// Codes how the symbol counts of an interval divide between the two sides of a cut.
//
// The symbols are taken most frequent first. What is left of each side is its *room*, which bounds
// how many of the next symbol can go there; often that settles it, at no cost. Otherwise:
//
// - For a count over 1, twelve features describe the case, and network.hpp codes the answer.
// - A symbol that occurs once goes to a side about in proportion to its room.
//
// Both use the symbol's *pull*. Some symbols keep company, such as vowels, or samples of nearly one
// value. So each symbol learns a vector, its *habit*. The *trend* of a cut sums the habits of the
// symbols so far, each times how far left it fell, and a symbol's pull to the left is the dot
// product of its habit and that trend.
#pragma once

#include "decoders/stc/boundary_queue.hpp"
#include "decoders/stc/count_features.hpp"
#include "decoders/stc/question.hpp"

namespace packscore::stc {

constexpr uint32_t no_side = 0, left_side = 1, right_side = 2;

// An entry's *fate* at a split is 0 or 1 if it was parted, and 1 on the side to which it leant. If
// it stayed whole, it is this or, on a side that does not take nearly everything, one more.
constexpr int stayed_whole = 2, fate_count = 4;
constexpr int nearly_all_ratio = 3;

// Where a split lies. Pairs hold the left side, then the right.
struct Split {
  uint32_t sizes[2];
  size_t children[2];  // how many contexts of the next order each side holds
  uint32_t order;
  uint32_t depth;  // of the recursion within one interval
  uint32_t side;   // of the split above this one
};

// The entries that each side of a split receives, most frequent first.
struct Side {
  Entry *begin, *end = begin;

  STC_INLINE void add(const Entry& entry) {
    Entry* place = end++;
    for (; place != begin && place[-1].count < entry.count; --place) *place = place[-1];
    *place = entry;
  }
};
using Sides = std::array<Side, 2>;

// `Predictor` is a Network, or anything else with its `code` and `bit`.
template <class Predictor>
class CountModel {
 public:
  CountModel(Predictor& predictor, BoundaryQueue& queue, size_t lanes)
      : predictor_(predictor), queue_(queue), lanes_(lanes) {
    // Habits of all zeros would never learn, so they start as small pseudo-random numbers.
    uint32_t seed = 1;
    for (Habit& habit : habits_) {
      for (float& value : habit.values) {
        seed = seed * seed_factor + seed_increment;
        value = float(int(seed >> 24) - 128) * habit_seed_step;
      }
    }
  }

  // Codes how many of each entry go left, hands them to `sides`, and queues the boundaries that
  // follow. A side may start where `entries` does.
  void divide(const Split& split, std::span<const Entry> entries, Sides& sides) {
#ifdef __x86_64__
    if (lanes_ == 16) return divide_avx512(split, entries, sides);
    if (lanes_ == 8) return divide_avx2(split, entries, sides);
#endif
    divide_with<4>(split, entries, sides);
  }

  SymbolCounts left_counts{};  // only an encoder knows them

 private:
  static constexpr size_t habit_width = 16;
  using Habit = Row<habit_width>;
  // From a coarse search over text, code and images. The sizes barely move near these values.
  static constexpr float habit_seed_step = 0.001F, habit_rate = 0.02F, wild_pull = 4;
  static constexpr float most_surprise = 1.2F, single_surprise = 1.3F;
  static constexpr float single_pull_gain = 1.3F, most_single_pull = 0.9F;
  // An answer's spread is about this much of the expected count, plus the least spread.
  static constexpr float spread_per_count = 0.6F, least_spread = 0.5F;
  static constexpr uint32_t seed_factor = 1664525, seed_increment = 1013904223;
  // A symbol's edginess gains this for an answer at either end, and always loses one part in 8.
  static constexpr int edginess_gain = 24, edginess_decay = 8;
  static constexpr int most_single_chance = 65534;

  // What changes as one split is coded.
  template <size_t Lanes>
  struct State {
    int left_room, right_room;
    uint32_t order_class;
    uint32_t shapes[2];  // of the split, seen from each side
    Vector<habit_width, Lanes> trend{};
    uint32_t outcomes = 0;  // of the last two symbols; count_features.hpp has the form

    // A habit that has grown wild is halved, which keeps all of them finite.
    STC_INLINE float pull(Habit& habit) const {
      const float value = trend.dot(habit);
      if (__builtin_fabsf(value) < wild_pull) [[likely]]
        return value;
      for (float& part : habit.values) part /= 2;
      return 0;
    }

    STC_INLINE void learn(Habit& habit, float pull, float surprise) {
      const auto before = trend;
      trend.add(habit, surprise);
      before.add_to(habit, (surprise - pull) * habit_rate);
    }
  };

  STC_INLINE static float limit(float value, float most) {
    const float floor = value > -most ? value : -most;
    return floor < most ? floor : most;
  }

#ifdef __x86_64__
  [[gnu::target("avx512f,avx512vl,bmi2"), gnu::flatten]] void divide_avx512(
      const Split& split, std::span<const Entry> entries, Sides& sides) {
    divide_with<16>(split, entries, sides);
  }
  [[gnu::target("avx2,bmi2"), gnu::flatten]] void divide_avx2(const Split& split,
                                                              std::span<const Entry> entries,
                                                              Sides& sides) {
    divide_with<8>(split, entries, sides);
  }
#endif

  template <size_t Lanes>
  STC_INLINE void divide_with(const Split& split, std::span<const Entry> entries, Sides& sides) {
    const uint32_t left_children = class_of<1, 2>(split.children[0]),
                   right_children = class_of<1, 2>(split.children[1]),
                   depth = class_of<0, 1>(split.depth);
    State<Lanes> state{int(split.sizes[0]),
                       int(split.sizes[1]),
                       size_class(split.order),
                       {left_children * 9 + right_children * 3 + depth,
                        right_children * 9 + left_children * 3 + depth}};
    const Entry *next = entries.data(), *const end = next + entries.size();
    for (; next != end && next->count > 1; ++next) {
      Entry entry = *next;
      const uint32_t left = code_count(split, state, {next, end}), right = entry.count - left;
      state.left_room -= left;
      state.right_room -= right;
      const int history = entry.history % fate_count * fate_count;
      if (left > 0 && right > 0) {
        queue_.divide(entry, left);
        const bool leans_left = uint64_t(left) * split.sizes[1] > uint64_t(right) * split.sizes[0];
        sides[0].add({left, entry.target, entry.symbol, uint8_t(history + leans_left), true});
        sides[1].add(
            {right, entry.target + left, entry.symbol, uint8_t(history + !leans_left), true});
      } else {
        // To stay whole says less on a side that takes nearly everything.
        const size_t side = left == 0;
        entry.history =
            history + stayed_whole + (split.sizes[side] / nearly_all_ratio < split.sizes[1 - side]);
        sides[side].add(entry);
      }
    }
    // The rest occur once each.
    for (; next != end; ++next) {
      const bool goes_left = code_single(state, next->symbol);
      *sides[!goes_left].end++ = *next;
      state.left_room -= goes_left;
      state.right_room -= !goes_left;
    }
  }

  // Codes how many of the first of `rest` go left.
  template <size_t Lanes>
  STC_INLINE int code_count(const Split& split, State<Lanes>& state, std::span<const Entry> rest) {
    const Entry& entry = rest[0];
    const int count = entry.count, left_room = state.left_room, right_room = state.right_room;
    // The rooms allow from `least` to `least + span`.
    const int least = std::max(count - right_room, 0), span = std::min(count, left_room) - least;
    if (span == 0) return least;
    // Everything is seen from the side with less room, so that one weight serves both.
    const uint32_t flip = right_room < left_room;
    const int mask = -int(flip), room = left_room + right_room;
    // With `flip` this is top - value, and otherwise the value. It has no branch.
    const auto mirror = [mask](int value, int top) { return (value ^ mask) + ((top + 1) & mask); };
    const int small_room = mirror(left_room, room), large_room = room - small_room;
    const float share = float(small_room) / float(room), expected = share * float(count);
    const float centre = expected - float(std::max(count - large_room, 0));
    const uint64_t next_count = rest[1].count;
    Habit& habit = habits_[entry.symbol];
    const float pull = state.pull(habit);
    uint32_t& edginess = edginess_[entry.symbol];
    // question.hpp says what each feature is.
    const Question question{
        {size_class(count) * 3 + (count > small_room) + (count > large_room),
         share_classes[int(share * share_steps)], expected_classes[half_octaves(expected)],
         state.shapes[flip], entry.history * 3U + (split.side << flip) % 3,
         outcome_classes[flip * from_the_right + state.outcomes],
         pull_classes[half_octaves(pull) / 2 ^ flip * negative_pull], state.order_class,
         size_class(room - count),
         class_of<2, 3, 5, 9, 21>(rest.size()) * 4 + (next_count > 1) +
             (next_count * 2 > entry.count) + (next_count * 6 > entry.count),
         edginess / edginess_decay, entry.symbol},
        uint32_t(span),
        centre};
    const int answer =
        predictor_.template code<Lanes>(question, mirror(left_counts[entry.symbol] - least, span));
    edginess += (answer == 0 || answer == span) * edginess_gain - edginess / edginess_decay;
    const float excess =
        (float(answer) - centre) * (1 / (expected * spread_per_count + least_spread));
    state.learn(habit, pull, limit(excess, most_surprise) * float(mask | 1));
    // 0 for the fewest, 1 for under the centre, 2 for over it and 3 for the most.
    const int outcome = (answer > 0) * (1 + ((excess >= 0) | (answer == span)) + (answer == span));
    state.outcomes = state.outcomes % outcome_radix * outcome_radix + 1 + mirror(outcome, 3);
    return least + mirror(answer, span);
  }

  // A symbol that occurs once is close to a fair draw, which is not worth the network's time.
  template <size_t Lanes>
  STC_INLINE bool code_single(State<Lanes>& state, uint8_t symbol) {
    if (state.left_room == 0 || state.right_room == 0) return state.left_room > 0;
    const float share = float(state.left_room) / float(state.left_room + state.right_room);
    const float pull = state.pull(habits_[symbol]);
    const float chance =
        share + share * (1 - share) * limit(pull * single_pull_gain, most_single_pull);
    const bool goes_left =
        predictor_.bit(1 + int(chance * most_single_chance), left_counts[symbol] > 0);
    state.learn(habits_[symbol], pull, (float(goes_left) - share) * single_surprise);
    return goes_left;
  }

  Predictor& predictor_;
  BoundaryQueue& queue_;
  size_t lanes_;
  std::array<Habit, 256> habits_;  // [symbol][16]
  SymbolCounts edginess_{};  // 0 to 199: how often each symbol's answer was lately 0 or `span`
};

}  // namespace packscore::stc
