add_library(unit_test_main STATIC unit/main.cpp)
target_compile_options(unit_test_main PRIVATE -O0)
target_link_libraries(unit_test_main PUBLIC doctest::doctest)
add_library(fuzz_replay_main STATIC EXCLUDE_FROM_ALL fuzz/replay_main.cpp)

# The system's own Python, which is the one that has the system's pytest.
find_program(PACKSCORE_PYTHON python3 HINTS /usr/bin REQUIRED)

function(packscore_pytest name path markers)
  add_test(NAME ${name} COMMAND ${PACKSCORE_PYTHON} -B -m pytest ${path} -m ${markers})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT PACKSCORE_BUILD=${PROJECT_BINARY_DIR}
    SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped(, [0-9]+ deselected)? in " TIMEOUT 1500)
endfunction()

# A test with one of these markers, which pyproject.toml explains, is not in the ordinary suite.
set(extended_markers aarch64 browser cluster toolchains torch slow)
list(JOIN extended_markers " or " extended)
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(path IN LISTS cli_tests)
  cmake_path(GET path STEM stem)
  string(REGEX REPLACE "^test_" "cli." name ${stem})
  packscore_pytest(${name} ${path} "not (${extended})")
  # The long ones start first, so that no core is idle at the end.
  if(name MATCHES "main_job|golden_archives|pac$|round_trip|damaged_archives|closed_world")
    set_tests_properties(${name} PROPERTIES COST 100)
  endif()
endforeach()

if(PACKSCORE_ALL_TESTS)
  foreach(marker IN LISTS extended_markers)
    packscore_pytest(extended.${marker} ${CMAKE_CURRENT_SOURCE_DIR}/cli ${marker})
    set_tests_properties(extended.${marker} PROPERTIES LABELS extended COST 200)
  endforeach()
endif()
