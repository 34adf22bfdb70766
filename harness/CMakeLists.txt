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

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "/harness/(cli|launcher)/[^/]*$")
add_library(harness STATIC ${sources})
target_link_libraries(harness PUBLIC fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE Boost::filesystem CURL::libcurl LibArchive::LibArchive OpenSSL::Crypto PkgConfig::deflate)
include(report/assets.cmake)
include(tests.cmake)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(packscore ${commands})
target_link_libraries(packscore PRIVATE harness CLI11::CLI11)

include(entry/tests.cmake)

add_executable(launcher launcher/main.cpp)
target_link_libraries(launcher PRIVATE Threads::Threads)
target_link_options(launcher PRIVATE -static -s)
set_target_properties(launcher PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/packscore)
add_dependencies(packscore launcher)

# The build tree has the layout of an installed one.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/packscore)
foreach(folder manifests decoders)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/packscore/${folder} SYMBOLIC)
endforeach()
