// A renaming of the letters that puts those of like sound side by side, so that the two sides of
// a split differ more. It saves about 0.2% on English and on source code.
#pragma once

#include <array>
#include <numeric>

#include "decoders/common/bytes.hpp"

namespace packscore::stc {

constexpr char grouped_letters[] = "aeiouyhrlwnmbpfvgckqdtsxzj";

// Gives the nth of `grouped_letters` the name of the nth letter, in each case, or undoes that.
inline void rename_letters(Bytes& text, bool undo) {
  std::array<uint8_t, 256> names;
  std::iota(names.begin(), names.end(), 0);
  for (int index = 0; index < 26; ++index) {
    for (const int first : {'a', 'A'}) {
      const int from = grouped_letters[index] - 'a' + first, to = index + first;
      names[undo ? to : from] = undo ? from : to;
    }
  }
  for (uint8_t& byte : text) byte = names[byte];
}

}  // namespace packscore::stc
