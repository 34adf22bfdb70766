// The contexts that the encoder asks for. An archive lists its own, so these may change freely.
#pragma once

#include <array>
#include <utility>

#include "decoders/pac/history.hpp"

namespace packscore::pac {

// Sets of the fields that decoders/pac/history.hpp describes. `leader` and `matched` are only for
// embeddings and counters.
enum Field {
  b1 = 1 << b1_field,
  b2 = 1 << b2_field,
  b3 = 1 << b3_field,
  b4 = 1 << b4_field,
  b56 = 1 << b56_field,
  word = 1 << word_field,
  phase = 1 << phase_field,
  b78 = 1 << b78_field,
  last_word = 1 << last_word_field,
  older_word = 1 << older_word_field,
  own_lane = 1 << lane_field,
  column = 1 << column_field,
  above = 1 << above_field,
  above_next = 1 << above_next_field,
  above_twice = 1 << above_twice_field,
  followers = 1 << followers_field,
  skeleton = 1 << skeleton_field,
  line_head = 1 << line_head_field,
  last_sample = 1 << last_sample_field,
  plane = 1 << plane_field,
  leader = 1 << leader_field,
  matched = 1 << matched_field,
  order2 = b1 | b2,
  order3 = order2 | b3,
  order4 = order3 | b4,
  order6 = order4 | b56,
};

// A preset takes the first few of each list. The first four contexts rise in order.
struct ContextChoice {
  std::array<int, 18> contexts;
  std::array<int, 5> embeddings;
  std::array<int, 10> counters;
};

constexpr ContextChoice text_contexts{
    {order2, order3, order4, order6, word | b1, word | last_word | b1, skeleton | b1, b1 | own_lane,
     word | older_word | b1, order6 | b78, followers | b1, column | above | b1,
     line_head | word | b1, word | last_word | older_word | b1, b2 | b3, order2 | own_lane,
     word | skeleton, word | own_lane},
    {leader, word, skeleton, above, column},
    {b1, order2, own_lane, order3, skeleton, word | b1, matched | b1, order4, 0,
     column | line_head}};

// Where there is little markup, two longer contexts take the places of two short ones.
constexpr ContextChoice prose_contexts = [] {
  ContextChoice choice = text_contexts;
  std::swap(choice.contexts[6], choice.contexts[9]);
  std::swap(choice.contexts[7], choice.contexts[13]);
  return choice;
}();

constexpr ContextChoice binary_contexts{
    {order2, order3, order4, order6, b1 | phase, b2 | b3, followers | b1, b1 | own_lane,
     above | column, order6 | b78, b3 | b4, order2 | own_lane, word | b1, b1 | b3 | b4, b2 | phase,
     b4 | b56, above | b1, skeleton | b1},
    {leader, phase, last_sample, matched, order2},
    {b1 | phase, order2, own_lane | phase, order3, b2 | phase, matched | b1, b3 | phase, b4 | phase,
     above, b1 | b3}};

// For 16-bit samples without rows, the network sees the same byte of the last two.
constexpr ContextChoice sample_contexts{
    binary_contexts.contexts,
    {leader, last_sample | phase, above | phase, matched, order2},
    binary_contexts.counters};

constexpr ContextChoice record_contexts{
    {order2 | phase, order3, order4, order6, b1 | phase, above | b1,
     above | above_twice | above_next, plane | phase, above | above_next | b1,
     above | above_twice | b1, above | above_twice | above_next | order2, last_sample | b1 | phase,
     column | own_lane, column | above, followers | b1, plane | b1, above | last_sample | phase,
     above | above_next},
    {plane | phase, above, above_next, above_twice, leader},
    {plane | phase, above | b1, leader, b1 | phase, above | above_next, above | above_twice,
     last_sample | phase, column | own_lane, order2, own_lane | phase}};

}  // namespace packscore::pac
