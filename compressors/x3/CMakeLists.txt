add_library(x3_encoder STATIC mixing_encoder.cpp paper_encoder.cpp parser.cpp search.cpp
                              tree_builder.cpp window_search.cpp)
target_link_libraries(x3_encoder PUBLIC Threads::Threads)

packscore_compressor(x3 SOURCES inspect.cpp main.cpp LIBRARIES x3_encoder)
packscore_unit_test(x3_test SOURCES x3_test.cpp LIBRARIES x3_encoder)
packscore_benchmark(x3_benchmark SOURCES x3_benchmark.cpp LIBRARIES x3_encoder)
packscore_fuzzer(x3)
