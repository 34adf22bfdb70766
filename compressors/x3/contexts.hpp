// The contexts that --contexts can name.
#pragma once

#include <string_view>

#include "decoders/x3/mixing_model.hpp"

namespace packscore::x3 {

struct NamedContext {
  std::string_view name;
  ContextMask mask;
};

constexpr std::array<NamedContext, 14> named_contexts{{
    {"order1", {0xff, 0}},
    {"order2", {0xffff, 0}},
    {"order3", {0xffffff, 0}},
    {"order4", {0xffffffff, 0}},
    {"order6", {0xffffffffffff, 0}},
    {"index1", {0, 0xffff}},
    {"index2", {0, 0xffffffff}},
    {"repeat", {0, 0xffff00000000}},
    {"repeat1", {0xff, 0xffff00000000}},
    {"word", {0, 0x7fff000000000000}},
    {"byte2", {0xff00, 0}},
    {"bytes23", {0xffff00, 0}},
    {"bytes34", {0xffff0000, 0}},
    {"coarse24", {0xf000f000, 0}},
}};

using Contexts = std::array<NamedContext const*, context_count>;

// Null for an unknown name.
constexpr const NamedContext* find_context(std::string_view name) {
  for (const NamedContext& context : named_contexts)
    if (context.name == name) return &context;
  return nullptr;
}

constexpr Contexts context_set(const std::array<std::string_view, context_count>& names) {
  Contexts contexts{};
  std::ranges::transform(names, contexts.begin(), find_context);
  return contexts;
}

// What the default preset chooses from: sets that suit prose, markup, code and 16-bit samples.
constexpr std::array<Contexts, 4> usual_context_sets{
    context_set({"order1", "index1", "order4", "word"}),
    context_set({"order1", "index1", "order6", "repeat1"}),
    context_set({"order1", "order2", "byte2", "bytes34"}),
    context_set({"order1", "order3", "index1", "coarse24"}),
};

inline ContextMasks masks_of(const Contexts& contexts) {
  ContextMasks masks;
  std::ranges::transform(contexts, masks.begin(), &NamedContext::mask);
  return masks;
}

}  // namespace packscore::x3
