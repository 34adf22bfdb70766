add_library(pac_lanes STATIC lane_codec.cpp survey.cpp traces.cpp)
target_link_libraries(pac_lanes PUBLIC compressor_common)

packscore_compressor(pac SOURCES main.cpp LIBRARIES pac_lanes)
