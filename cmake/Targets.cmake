# How each part of the project declares its programs and its tests.
# All take SOURCES and LIBRARIES. Test sources are relative to their folder under tests/.

set(PACKSCORE_SANITIZE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
set(PACKSCORE_TEST_BIN ${PROJECT_BINARY_DIR}/test-bin)

# A program that only tests and benchmarks use.
function(packscore_test_program name folder)
  cmake_parse_arguments(PARSE_ARGV 2 arg "SANITIZE" "" "SOURCES;LIBRARIES")
  list(TRANSFORM arg_SOURCES PREPEND ${PROJECT_SOURCE_DIR}/${folder}/ REGEX "^[^/]")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE Threads::Threads ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PACKSCORE_TEST_BIN} UNITY_BUILD OFF)
  if(arg_SANITIZE)
    target_compile_options(${name} PRIVATE ${PACKSCORE_SANITIZE})
    target_link_options(${name} PRIVATE ${PACKSCORE_SANITIZE})
  endif()
endfunction()

# bin/NAME, and the decoder of decoders/NAME under ASan and UBSan as test-bin/NAME-decode-sanitized.
function(packscore_compressor name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE compressor_common ${arg_LIBRARIES})
  if(PACKSCORE_TESTS AND EXISTS ${PROJECT_SOURCE_DIR}/decoders/${name})
    packscore_test_program(${name}-decode-sanitized decoders/${name} SOURCES main.cpp SANITIZE)
  endif()
endfunction()

# A doctest program. RAPIDCHECK links that library, seeded. SANITIZE builds it under ASan and UBSan.
# EXTENDED keeps it out of the ordinary suite.
function(packscore_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "RAPIDCHECK;EXTENDED" "" "")
  if(NOT PACKSCORE_TESTS OR (arg_EXTENDED AND NOT PACKSCORE_ALL_TESTS))
    return()
  endif()
  if(arg_RAPIDCHECK AND NOT rapidcheck_LIBRARY)
    add_test(NAME unit.${name} COMMAND sh -c
      "echo 'unit.${name}: RapidCheck is not installed' | tee -a \"$PACKSCORE_SKIPS\"; exit 77")
    set_tests_properties(unit.${name} PROPERTIES SKIP_RETURN_CODE 77)
    return()
  endif()
  packscore_test_program(${name} tests/unit ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PRIVATE unit_test_main $<$<BOOL:${arg_RAPIDCHECK}>:${rapidcheck_LIBRARY}>)
  target_compile_options(${name} PRIVATE -O1)
  add_test(NAME unit.${name} COMMAND ${name})
  set_tests_properties(unit.${name} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
  if(arg_EXTENDED)
    set_tests_properties(unit.${name} PROPERTIES LABELS extended)
  endif()
endfunction()

# A Google Benchmark program, which has its own BENCHMARK_MAIN. It is built, and run only by hand.
function(packscore_benchmark name)
  if(PACKSCORE_ALL_TESTS)
    packscore_test_program(${name} tests/benchmarks ${ARGN})
    target_link_libraries(${name} PRIVATE benchmark::benchmark)
  endif()
endfunction()

# test-bin/NAME_fuzz, from tests/fuzz/NAME_fuzz.cpp. It replays tests/fuzz/findings/NAME as a test.
function(packscore_fuzzer name)
  if(NOT PACKSCORE_ALL_TESTS)
    return()
  endif()
  packscore_test_program(${name}_fuzz tests/fuzz ${ARGN} SOURCES ${name}_fuzz.cpp SANITIZE)
  if(PACKSCORE_FUZZ)
    target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
    if(name MATCHES "^(pac|cmx)$")
      # Their comparisons are the bounds of loops over weights, and tracing those takes most of the time.
      target_compile_options(${name}_fuzz PRIVATE -fno-sanitize-coverage=trace-cmp)
    endif()
  else()
    target_link_libraries(${name}_fuzz PRIVATE fuzz_replay_main)
    add_test(NAME fuzz.${name}
             COMMAND ${name}_fuzz ${PROJECT_SOURCE_DIR}/tests/fuzz/findings/${name})
    set_tests_properties(fuzz.${name} PROPERTIES LABELS extended)
  endif()
endfunction()

if(PACKSCORE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link ${PACKSCORE_SANITIZE})
  add_link_options(-fsanitize=fuzzer-no-link ${PACKSCORE_SANITIZE})
endif()
