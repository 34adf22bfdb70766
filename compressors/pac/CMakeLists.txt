add_library(pac_lanes STATIC lane_codec.cpp survey.cpp traces.cpp)
target_link_libraries(pac_lanes PUBLIC compressor_common)

add_library(pac_native_engine STATIC native_engine.cpp)
target_link_libraries(pac_native_engine PUBLIC pac_lanes)

packscore_compressor(pac SOURCES main.cpp LIBRARIES pac_native_engine)
packscore_fuzzer(pac)

if(Torch_FOUND)
  # The time goes in libtorch's own kernels, so more optimisation would only slow the build.
  add_library(pac_torch_engine STATIC torch_network.cpp)
  if(Torch_VERSION VERSION_LESS 2)
    set_target_properties(pac_torch_engine PROPERTIES CXX_STANDARD 17)
  endif()
  target_compile_options(pac_torch_engine PRIVATE -O1)
  target_link_libraries(pac_torch_engine PRIVATE ${TORCH_LIBRARIES})
  packscore_compressor(pac-torch SOURCES torch_main.cpp LIBRARIES pac_lanes pac_torch_engine)
  packscore_unit_test(pac_autograd_test EXTENDED SOURCES pac_autograd_test.cpp
                      LIBRARIES pac_lanes pac_torch_engine)
endif()

packscore_benchmark(pac_benchmark SOURCES pac_benchmark.cpp LIBRARIES pac_lanes)
if(TARGET pac_benchmark AND Torch_FOUND)
  target_link_libraries(pac_benchmark PRIVATE pac_torch_engine)
  target_compile_definitions(pac_benchmark PRIVATE PACKSCORE_HAS_TORCH)
endif()
