find_package(Boost 1.81 REQUIRED COMPONENTS filesystem)
find_package(CURL REQUIRED)
find_package(LibArchive REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(deflate REQUIRED IMPORTED_TARGET libdeflate)

# The harness spends its time waiting for other programs, so a quick build counts for more.
add_compile_options(-O1)
add_compile_definitions(PACKSCORE_VERSION="${PROJECT_VERSION}")

# The library harness_NAME, of the folder NAME. It finds its own headers and those of the folders
# that it USES, and no others, so an include that points the wrong way does not build.
function(harness_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;LIBRARIES")
  set(includes ${CMAKE_CURRENT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${includes}/harness)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${includes}/harness/${name} SYMBOLIC)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(harness_${name} STATIC ${sources})
  set_property(TARGET harness_${name} PROPERTY INCLUDE_DIRECTORIES ${includes})
  target_include_directories(harness_${name} INTERFACE ${includes})
  list(TRANSFORM arg_USES PREPEND harness_)
  target_link_libraries(harness_${name} PUBLIC ${arg_USES} PRIVATE ${arg_LIBRARIES})
endfunction()

harness_folder(base LIBRARIES OpenSSL::Crypto)
target_link_libraries(harness_base PUBLIC fmt::fmt nlohmann_json::nlohmann_json Threads::Threads)
harness_folder(process USES base LIBRARIES Boost::filesystem)
harness_folder(manifest USES base)
harness_folder(corpus USES base LIBRARIES CURL::libcurl LibArchive::LibArchive)
harness_folder(score USES base)
harness_folder(package USES process manifest LIBRARIES LibArchive::LibArchive PkgConfig::deflate)
harness_folder(ledger USES score)
harness_folder(trial USES package)
harness_folder(run USES trial corpus ledger)
harness_folder(entry USES run)
harness_folder(verify USES run)
harness_folder(gate USES run report)
harness_folder(reproduce USES run)
harness_folder(report USES entry reproduce)
include(report/assets.cmake)

# All of them, for the command line and the tests.
add_library(harness INTERFACE)
target_link_libraries(harness INTERFACE harness_report harness_verify harness_gate)
include(tests.cmake)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(packscore ${commands})
target_link_libraries(packscore PRIVATE harness CLI11::CLI11)

add_executable(launcher launcher/main.cpp)
target_link_libraries(launcher PRIVATE Threads::Threads)
target_link_options(launcher PRIVATE -static -s)
set_target_properties(launcher PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/packscore)
add_dependencies(packscore launcher)

add_executable(counter counter/main.cpp)
target_link_libraries(counter PRIVATE Threads::Threads)
set_target_properties(counter PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/packscore)
add_dependencies(packscore counter)

# The build tree has the layout of an installed one.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/packscore)
foreach(folder manifests decoders)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/packscore/${folder} SYMBOLIC)
endforeach()
