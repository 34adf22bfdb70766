packscore_compressor(cmx SOURCES main.cpp survey.cpp)
packscore_fuzzer(cmx)
