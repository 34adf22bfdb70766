// Gives short names, chosen so that deflate finds as much as possible again.
#include <algorithm>
#include <map>

#include "harness/base/text.hpp"
#include "harness/package/cpp_passes.hpp"

namespace packscore {
namespace {

// Locals and globals share no name, so neither can hide the other. The letters come in the order of
// how common they are in C++'s own words, which deflate gives the shortest codes. `I` is a macro of
// complex.h. Of a dozen such schemes, this gave the smallest zips of the three shipped decoders.
constexpr std::string_view local_letters = "tienrsaoulcdfp";
constexpr std::string_view global_letters = "hmgbvwxykzjqABCDEFGHJKLMNOPQRSTUVWXYZ";
constexpr std::string_view first_letters = "etinarsoclduphmfgbvwxykzjq";

// Hands out names that nothing in the file or in a standard header has: each of `singles`, then one
// of `firsts` and a local's letter, and then those with a number.
class NameSource {
 public:
  NameSource(const Names& taken, std::string_view singles, std::string_view firsts)
      : taken_(taken), singles_(singles), firsts_(firsts) {}

  const std::string& operator[](size_t index) {
    static const Names reserved = names_in("do if or jn yn nl");
    while (names_.size() <= index) {
      const std::string name = spell(spelt_++);
      if (!taken_.contains(name) && !reserved.contains(name) && !is_library_name(name))
        names_.push_back(name);
    }
    return names_[index];
  }

 private:
  [[nodiscard]] std::string spell(size_t number) const {
    if (number < singles_.size()) return {singles_[number]};
    number -= singles_.size();
    const size_t row = number / local_letters.size(), round = row / firsts_.size();
    const std::string name{firsts_[row % firsts_.size()],
                           local_letters[number % local_letters.size()]};
    return round == 0 ? name : name + std::to_string(round);
  }

  const Names& taken_;
  std::string_view singles_, firsts_;
  Strings names_;
  size_t spelt_ = 0;
};

// The most used get single letters. The others are numbered in the order in which they appear.
Strings globals_in_order(const Code& code, const Symbols& symbols) {
  Strings order;
  std::map<std::string, size_t> counts;
  for (size_t at = 0; at < code.size(); ++at)
    if (symbols.uses[at].role == Symbols::global && counts[code[at].text]++ == 0)
      order.push_back(code[at].text);
  Strings by_use = order;
  std::ranges::stable_sort(by_use, std::greater(),
                           [&](const std::string& name) { return counts[name]; });
  by_use.resize(std::min(global_letters.size(), by_use.size()));
  for (const std::string& name : by_use) std::erase(order, name);
  order.insert(order.begin(), by_use.begin(), by_use.end());
  return order;
}

}  // namespace

void shorten_names(Code& code, const Symbols& symbols) {
  NameSource locals(symbols.taken, local_letters, "_");
  NameSource globals(symbols.taken, global_letters, first_letters);
  std::map<std::string, std::string> new_names;
  for (const std::string& name : globals_in_order(code, symbols))
    new_names.insert({name, globals[new_names.size()]});
  for (size_t at = 0; at < code.size(); ++at) {
    const Symbols::Use& use = symbols.uses[at];
    // Each function starts from the same letter, so that like code comes out the same.
    if (use.role == Symbols::local) code.replace(at, locals[use.depth]);
    if (use.role == Symbols::global) code.replace(at, new_names.at(code[at].text));
  }
}

}  // namespace packscore
