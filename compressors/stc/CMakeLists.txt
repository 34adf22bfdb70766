add_library(stc_codec STATIC bwt.cpp decoder.cpp default_preset.cpp digit_split.cpp encoder.cpp
            repeat_search.cpp)
target_link_libraries(stc_codec PUBLIC divsufsort::divsufsort Threads::Threads)

# Skylake cannot cache a decoded jump that crosses 32 bytes, and the count coder is full of jumps.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries PACKSCORE_CAN_ALIGN_JUMPS)
if(PACKSCORE_CAN_ALIGN_JUMPS)
  target_compile_options(stc_codec PRIVATE -Wa,-mbranches-within-32B-boundaries)
endif()

packscore_compressor(stc SOURCES main.cpp huge_pages.cpp LIBRARIES stc_codec)

# Built only on request, by train.sh.
add_executable(stc-train EXCLUDE_FROM_ALL train.cpp)
target_link_libraries(stc-train PRIVATE stc_codec)

packscore_unit_test(stc_test RAPIDCHECK SOURCES stc_digits_test.cpp stc_block_test.cpp
                    LIBRARIES stc_codec OpenSSL::Crypto)
packscore_benchmark(stc_benchmark SOURCES stc_benchmark.cpp
                    ${CMAKE_CURRENT_SOURCE_DIR}/huge_pages.cpp LIBRARIES stc_codec)
packscore_fuzzer(stc)
