#include "harness/report/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>

namespace packscore {
namespace {

using Letters = std::span<const std::string>;

// How many letters are shown on each side of the part in which some labels differ.
constexpr size_t context_letters = 3;

Strings letters_of(std::string_view text) {
  Strings letters;
  for (const char byte : printable(text)) {
    if ((byte & 0xc0) != 0x80) letters.emplace_back();
    letters.back() += byte;
  }
  return letters;
}

// The whole text if it fits, and otherwise its two ends.
std::string without_middle(Letters letters, size_t columns) {
  std::string whole;
  for (const std::string& letter : letters) whole += letter;
  if (display_width(whole) <= columns) return whole;
  const size_t half = (columns - 1) / 2;
  std::string head;
  std::string tail;
  for (size_t i = 0; display_width(head + letters[i]) <= half; ++i) head += letters[i];
  for (size_t i = letters.size() - 1; display_width(letters[i] + tail) <= half; --i)
    tail.insert(0, letters[i]);
  return head + "…" + tail;
}

// The places of each text that stands more than once.
std::vector<std::vector<size_t>> look_alikes(const Strings& texts) {
  std::map<std::string_view, std::vector<size_t>> places;
  for (size_t i = 0; i < texts.size(); ++i) places[texts[i]].push_back(i);
  std::vector<std::vector<size_t>> groups;
  for (const auto& [text, group] : places)
    if (group.size() > 1) groups.push_back(group);
  return groups;
}

// Shows, for each label of the group, the stretch in which the group's labels differ.
void show_differences(const std::vector<Strings>& labels, const std::vector<size_t>& group,
                      size_t columns, Strings& shown) {
  const Strings& first = labels[group[0]];
  size_t prefix = first.size();
  size_t suffix = first.size();
  for (const size_t i : group)
    prefix = std::min<size_t>(prefix, std::ranges::mismatch(first, labels[i]).in1 - first.begin());
  if (std::ranges::all_of(group, [&](size_t i) { return labels[i] == first; })) return;
  for (const size_t i : group) {
    const Strings& other = labels[i];
    const auto end = std::mismatch(first.rbegin(), first.rend(), other.rbegin(), other.rend());
    suffix = std::min({suffix, size_t(end.first - first.rbegin()), other.size() - prefix});
  }
  prefix -= std::min(prefix, context_letters);
  suffix -= std::min(suffix, context_letters);
  for (const size_t i : group) {
    const Letters differing = Letters(labels[i]).first(labels[i].size() - suffix).subspan(prefix);
    shown[i] =
        (prefix > 0 ? "…" : "") + without_middle(differing, columns - 2) + (suffix > 0 ? "…" : "");
  }
}

}  // namespace

Strings short_labels(const Strings& labels, size_t columns) {
  std::vector<Strings> letters;
  Strings shown;
  for (const std::string& label : labels)
    shown.push_back(without_middle(letters.emplace_back(letters_of(label)), columns));
  for (const auto& group : look_alikes(shown)) show_differences(letters, group, columns, shown);
  for (const auto& group : look_alikes(shown))
    for (const size_t i : group) shown[i] += fmt::format(" #{}", i + 1);
  return shown;
}

}  // namespace packscore
