add_library(compressor_common STATIC archive.cpp by_name.cpp command_line.cpp files.cpp
                                     inspect.cpp machine_code.cpp option_values.cpp periods.cpp
                                     progress.cpp sample_images.cpp stretches.cpp)
target_link_libraries(compressor_common PUBLIC Threads::Threads PRIVATE CLI11::CLI11)
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_OPTIONS -O0 COMPILE_DEFINITIONS PACKSCORE_VERSION="${PROJECT_VERSION}")
packscore_unit_test(range_coder_test RAPIDCHECK SOURCES range_coder_test.cpp)
packscore_fuzzer(filters)
