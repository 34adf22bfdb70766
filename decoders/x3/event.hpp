// The ways in which a fragment can be coded. `x3 inspect` counts them.
#pragma once

#include <cstdint>

namespace packscore::x3 {

enum Event : uint32_t {
  // The paper coder writes these five as symbols, so their values are part of the format.
  order2_hit,
  order1_hit,
  rank_hit,
  new_fragment,
  end_of_block,
  // The mixing coder's.
  dictionary_entry,
  repeat_hit,
  repeat_miss,
  index_hit
};

}  // namespace packscore::x3
