pkg_check_modules(DIVSUFSORT REQUIRED IMPORTED_TARGET libdivsufsort)

add_library(stc_encoder STATIC bwt.cpp default_preset.cpp digit_split.cpp encoder.cpp
            repeat_search.cpp)
target_link_libraries(stc_encoder PUBLIC PkgConfig::DIVSUFSORT Threads::Threads)

packscore_compressor(stc SOURCES main.cpp huge_pages.cpp LIBRARIES stc_encoder)

# Built only on request, by train.sh.
add_executable(stc-train EXCLUDE_FROM_ALL train.cpp)
target_link_libraries(stc-train PRIVATE stc_encoder)
