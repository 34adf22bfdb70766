# The libraries. scripts/setup and environment.yml name the packages that hold them.

if(NOT PACKSCORE_TESTS)
  set(PACKSCORE_ALL_TESTS OFF)
endif()

# The target NAME::NAME, for a library that brings no CMake file.
function(packscore_find_library name header)
  find_path(${name}_INCLUDE_DIR ${header} REQUIRED)
  add_library(${name}::${name} INTERFACE IMPORTED)
  target_include_directories(${name}::${name} INTERFACE ${${name}_INCLUDE_DIR})
  if(NOT "HEADERS_ONLY" IN_LIST ARGN)
    find_library(${name}_LIBRARY ${name} REQUIRED)
    target_link_libraries(${name}::${name} INTERFACE ${${name}_LIBRARY})
  endif()
endfunction()

find_package(Threads REQUIRED)
find_package(CLI11 REQUIRED)
# glibc has iconv, but conda-forge has a library of its own, whose header then hides glibc's.
find_library(separate_iconv iconv)
if(separate_iconv)
  set(Iconv_IS_BUILT_IN OFF)
endif()
find_package(Iconv REQUIRED)
find_package(LibArchive REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(fmt 8 REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
packscore_find_library(boost boost/process.hpp HEADERS_ONLY)
packscore_find_library(deflate libdeflate.h)
packscore_find_library(divsufsort divsufsort.h)

if(PACKSCORE_TESTS)
  packscore_find_library(doctest doctest/doctest.h HEADERS_ONLY)
  find_library(rapidcheck_LIBRARY rapidcheck)
endif()
if(PACKSCORE_ALL_TESTS)
  find_package(benchmark REQUIRED)
endif()

# In a function, because libtorch's CMake file changes the flags of its caller.
function(packscore_find_torch)
  find_package(Torch QUIET)
  foreach(result Torch_FOUND Torch_VERSION TORCH_LIBRARIES)
    set(${result} ${${result}} PARENT_SCOPE)
  endforeach()
endfunction()
if(PACKSCORE_TORCH)
  enable_language(C)
  packscore_find_torch()
endif()

# A libstdc++ that was built for a glibc before 2.34, as conda-forge's is, refers to the functions of
# threads only weakly. A static link leaves those out unless it is told, so the result is also run.
set(thread_functions create join detach once key_create getspecific setspecific mutex_lock
                     mutex_unlock cond_wait cond_signal cond_broadcast cond_destroy)
list(TRANSFORM thread_functions PREPEND -Wl,-u,pthread_)
set(PACKSCORE_STATIC_OPTIONS -static -pthread -Wl,-u,__pthread_key_create ${thread_functions})
include(CheckCXXSourceRuns)
set(CMAKE_REQUIRED_LINK_OPTIONS ${PACKSCORE_STATIC_OPTIONS})
check_cxx_source_runs("#include <thread>
  int main() { std::thread([] { try { throw 0; } catch (int) {} }).join(); }"
  PACKSCORE_CAN_LINK_STATICALLY)
unset(CMAKE_REQUIRED_LINK_OPTIONS)
if(NOT PACKSCORE_CAN_LINK_STATICALLY)
  message(STATUS "There is no static libc or libstdc++, so the launcher is linked dynamically. "
                 "Each command then starts a little later, and its least memory reads higher.")
endif()
