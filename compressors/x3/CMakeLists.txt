add_library(x3_encoder STATIC mixing_encoder.cpp paper_encoder.cpp parser.cpp search.cpp
                              tree_builder.cpp window_search.cpp)
target_link_libraries(x3_encoder PUBLIC Threads::Threads)

packscore_compressor(x3 SOURCES inspect.cpp main.cpp LIBRARIES x3_encoder)
