// The native engine, compiled once for all the programs that use it.
#pragma once

#include "decoders/pac/isa.hpp"
#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

std::unique_ptr<Model> make_native_engine(Lanes& lanes, Isa isa, int threads);

}  // namespace packscore::pac
