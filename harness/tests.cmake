packscore_test_program(calibrate tests/benchmarks SOURCES calibrate.cpp)
packscore_fuzzer(manifest LIBRARIES harness)
packscore_fuzzer(ledger LIBRARIES harness)
