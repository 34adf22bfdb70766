#include "compressors/x3/tree_builder.hpp"

#include <numeric>

#include "compressors/x3/sample.hpp"

namespace packscore::x3 {
namespace {

using Fragments = std::vector<Bytes>;

// A sixteenth of a large input yields its common fragments, and rare ones are not wanted.
constexpr size_t tree_sample_share = 16, least_tree_sample_bytes = 1 << 19, tree_sample_pieces = 16;

// A fragment must pay for its entry, and for the statistics that it takes from shorter ones. In a
// sample of a much larger input, half the uses are evidence enough.
constexpr uint32_t least_uses = 24;

// Parting two fragments that share a prefix makes a decision about several bytes at once, which
// contexts predict less well. One shared byte weighs as much as this share of imbalance.
constexpr double shared_byte_penalty = 0.1;

Fragments gather(ByteSpan sample, const ParseOptions& options, const MemoryPlan& memory) {
  Parser parser(sample, options);
  const Fragments& fragments = parser.dictionary().fragments;
  uint64_t dictionary_bytes = 0;
  while (!parser.done() && fragments.size() + 256 < max_fragments &&
         dictionary_bytes + max_fragment_bytes <= memory.dictionary_bytes()) {
    if (const Step step = parser.next(); step.is_new) dictionary_bytes += step.fragment.length;
  }
  return fragments;
}

void add_single_bytes(Fragments& fragments, ByteSpan raw) {
  std::array<bool, 256> present{};
  for (const uint8_t byte : raw) present[byte] = true;
  present[raw[0] ^ 1] |= std::ranges::count(present, true) == 1;  // a tree needs two leaves
  for (size_t byte = 0; byte < present.size(); ++byte)
    if (present[byte]) fragments.emplace_back(1, byte);
}

Dictionary make_dictionary(const Fragments& fragments) {
  Dictionary dictionary;
  for (const Bytes& fragment : fragments) dictionary.add(fragment);
  return dictionary;
}

std::vector<uint32_t> count_uses(const Dictionary& dictionary, ByteSpan text) {
  std::vector<uint32_t> uses(dictionary.fragments.size());
  while (!text.empty()) {
    const Match match = dictionary.longest_match(text);
    ++uses[match.index];
    text = text.subspan(match.length);
  }
  return uses;
}

Fragments drop_rare(const Fragments& fragments, ByteSpan sample, uint32_t least) {
  const std::vector<uint32_t> uses = count_uses(make_dictionary(fragments), sample);
  Fragments kept;
  for (size_t index = 0; index < fragments.size(); ++index)
    if (fragments[index].size() == 1 || uses[index] >= least) kept.push_back(fragments[index]);
  return kept;
}

// Splits the sorted fragments so that both sides are used about as often, which keeps paths short.
class TreeShaper {
 public:
  TreeShaper(IndexTree& tree, const std::vector<uint32_t>& uses)
      : tree_(tree), uses_below_(uses.size() + 1), shared_bytes_(uses.size()) {
    const Fragments& fragments = tree.dictionary.fragments;
    for (size_t index = 0; index < uses.size(); ++index) {
      // A fragment that the sample lacks may still occur in the rest.
      uses_below_[index + 1] = uses_below_[index] + uses[index] + 0.25;
      if (index == 0) continue;
      const Bytes& fragment = fragments[index];
      shared_bytes_[index] =
          std::ranges::mismatch(fragment, fragments[index - 1]).in1 - fragment.begin();
    }
  }

  uint16_t split(uint32_t first, uint32_t end, int depth) {
    if (end - first == 1) return 0;
    // Sixteen halvings always reach a leaf, so the format's limit on depth holds.
    const uint32_t node =
        depth < max_tree_depth - 16 ? best_split(first, end) : std::midpoint(first, end);
    tree_.children[node] = {split(first, node, depth + 1), split(node, end, depth + 1)};
    return node;
  }

 private:
  [[nodiscard]] uint32_t best_split(uint32_t first, uint32_t end) const {
    const auto merit = [&](uint32_t node) {
      const double share =
          (uses_below_[node] - uses_below_[first]) / (uses_below_[end] - uses_below_[first]);
      return std::min(share, 1 - share) - shared_byte_penalty * shared_bytes_[node];
    };
    uint32_t best = first + 1;
    for (uint32_t node = best + 1; node < end; ++node)
      if (merit(node) > merit(best)) best = node;
    return best;
  }

  IndexTree& tree_;
  std::vector<double> uses_below_;
  std::vector<uint32_t> shared_bytes_;  // with the fragment before
};

}  // namespace

IndexTree build_index_tree(ByteSpan raw, const ParseOptions& options, const MemoryPlan& memory) {
  const size_t sample_bytes = std::max(raw.size() / tree_sample_share, least_tree_sample_bytes);
  const Sample sample(raw, std::min<uint64_t>(sample_bytes, memory.sample_bytes()),
                      tree_sample_pieces);
  Fragments fragments = gather(sample.bytes(), options, memory);
  add_single_bytes(fragments, raw);
  std::ranges::sort(fragments, std::ranges::lexicographical_compare);
  fragments.erase(std::unique(fragments.begin(), fragments.end()), fragments.end());
  const uint32_t least = raw.size() > 4 * sample.bytes().size() ? least_uses / 2 : least_uses;
  // The first round is lenient, as the uses of what it drops pass to the fragments that stay.
  fragments = drop_rare(fragments, sample.bytes(), least / 4);
  fragments = drop_rare(fragments, sample.bytes(), least);

  IndexTree tree{make_dictionary(fragments), {fragments.size(), {0, 0}}};
  tree.root =
      TreeShaper(tree, count_uses(tree.dictionary, sample.bytes())).split(0, fragments.size(), 0);
  return tree;
}

}  // namespace packscore::x3
