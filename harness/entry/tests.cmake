packscore_unit_test(entry_test SOURCES entry_test.cpp LIBRARIES harness)
packscore_fuzzer(entry LIBRARIES harness)
