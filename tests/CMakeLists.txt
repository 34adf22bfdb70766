find_package(benchmark REQUIRED GLOBAL)
add_library(unit_test_main STATIC unit/main.cpp)
target_compile_options(unit_test_main PRIVATE -O0)
add_library(fuzz_replay_main STATIC fuzz/replay_main.cpp)

# Debian's own Python, which is the one that has Debian's pytest.
find_program(PACKSCORE_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(path IN LISTS cli_tests)
  cmake_path(GET path STEM stem)
  string(REPLACE "test_" "cli." name ${stem})
  add_test(NAME ${name} COMMAND ${PACKSCORE_PYTHON} -B -m pytest ${path})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT PACKSCORE_BUILD=${PROJECT_BINARY_DIR}
    SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped in " TIMEOUT 1500)
endforeach()
