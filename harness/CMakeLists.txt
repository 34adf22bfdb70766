# The harness spends its time waiting for other programs, so a quick build counts for more.
add_compile_options(-O1)
add_compile_definitions(PACKSCORE_VERSION="${PROJECT_VERSION}")
include(folders.cmake)
include(report/assets.cmake)

# Hashing, JSON and the packer are here.
harness_unit(lower -O1)
harness_folder(base LIBRARIES Iconv::Iconv OpenSSL::Crypto fmt::fmt nlohmann_json::nlohmann_json
                              Threads::Threads)
harness_folder(process USES base LIBRARIES boost::boost)
harness_folder(manifest USES base)
harness_folder(corpus USES process LIBRARIES LibArchive::LibArchive)
harness_folder(score USES base)
harness_folder(package USES process manifest LIBRARIES LibArchive::LibArchive deflate::deflate)
harness_folder(ledger USES score)

# These only join the others together, and would take longer to optimise than they ever run.
harness_unit(upper -O0)
harness_folder(trial USES package)
harness_folder(run USES trial corpus ledger)
harness_folder(entry USES run)
harness_folder(init USES run)
harness_folder(verify USES run)
harness_folder(gate USES run LIBRARIES boost::boost)
harness_folder(reproduce USES run)
harness_folder(report USES entry gate reproduce LIBRARIES page_assets)
harness_folder(cli USES report init verify)

harness_helper(launcher)
harness_helper(counter)

# A command registers itself and nothing calls it, so the linker must be told to keep it.
# It keeps the first copy of each template, so the optimised unit goes first.
add_executable(packscore cli/main.cpp)
target_compile_options(packscore PRIVATE -O0)
target_link_libraries(packscore PRIVATE
  -Wl,--whole-archive harness_base harness_cli -Wl,--no-whole-archive CLI11::CLI11)
add_dependencies(packscore launcher counter)
include(tests.cmake)

# The build tree has the layout of an installed one.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/packscore)
foreach(folder manifests decoders)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/packscore/${folder} SYMBOLIC)
endforeach()
