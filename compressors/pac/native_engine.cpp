#include "compressors/pac/native_engine.hpp"

#include "decoders/pac/engines.hpp"

namespace packscore::pac {

std::unique_ptr<Model> make_native_engine(Lanes& lanes, Isa isa, int threads) {
  return make_engine(lanes, isa, threads);
}

}  // namespace packscore::pac
