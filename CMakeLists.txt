cmake_minimum_required(VERSION 3.22)
project(packscore VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Benchmark harness for lossless compression")

option(PACKSCORE_TESTS "Build the ordinary tests" ON)
option(PACKSCORE_ALL_TESTS "With the tests, also the extended ones and the benchmarks" ON)
option(PACKSCORE_TORCH "Build pac-torch, if libtorch is installed" ON)
option(PACKSCORE_FUZZ "Link the fuzz targets with libFuzzer (needs clang)" OFF)
option(PACKSCORE_UNITY "Compile many files as one: far quicker from cold, slower after an edit" ON)
option(PACKSCORE_WERROR "Make warnings errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_UNITY_BUILD ${PACKSCORE_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
# A contracted multiply-add would make an archive depend on the compiler.
add_compile_options(-Wall -Wextra $<$<BOOL:${PACKSCORE_WERROR}>:-Werror> -ffp-contract=off)
# GCC 12 reports overlaps that cannot happen inside std::string (GCC bug 105329), and takes each
# file of a unity build for a header.
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-subobject-linkage>")
include_directories(${PROJECT_SOURCE_DIR})

# scripts/release puts libraries in lib/packscore. The older kind of run path serves their own
# libraries too.
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib/packscore)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
add_link_options(LINKER:--disable-new-dtags)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Targets.cmake)

if(PACKSCORE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
# The longest compilations come first.
add_subdirectory(harness)
add_subdirectory(compressors/pac)
add_subdirectory(compressors/stc)
add_subdirectory(compressors/x3)
add_subdirectory(compressors/cmx)
add_subdirectory(compressors/common)
include(cmake/Install.cmake)
