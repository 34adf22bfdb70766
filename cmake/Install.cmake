# The installed tree, and the packages that CPack makes of it.
# packscore finds its parts from its own place (harness/base/places.hpp), so these folders are fixed
# relative to one another, and the tree can be moved.

# Installs a program with its man page, which is made from its --help, and its completion.
function(packscore_install_program name component)
  set(page ${PROJECT_BINARY_DIR}/man/${name}.1.gz)
  set(program $<TARGET_FILE:${name}>)
  set(optional)
  if(component STREQUAL "torch")
    set(optional OPTIONAL)  # scripts/bench does not build it
  endif()
  install(TARGETS ${name} DESTINATION bin COMPONENT ${component} ${optional})
  install(CODE "
    if(EXISTS \"${program}\")
      execute_process(COMMAND \"${PROJECT_SOURCE_DIR}/packaging/make_man_page.sh\"
                      \"${program}\" \"${page}\" COMMAND_ERROR_IS_FATAL ANY)
    endif()" COMPONENT ${component})
  install(FILES ${page} DESTINATION share/man/man1 COMPONENT ${component} ${optional})
  install(FILES packaging/completion.bash DESTINATION share/bash-completion/completions
          RENAME ${name} COMPONENT ${component})
endfunction()

foreach(name packscore stc x3 pac cmx)
  packscore_install_program(${name} main)
endforeach()
install(TARGETS launcher counter DESTINATION libexec/packscore COMPONENT main)
install(DIRECTORY manifests decoders DESTINATION share/packscore COMPONENT main)
install(DIRECTORY docs DESTINATION share/doc/packscore COMPONENT main)
install(FILES README.md DESTINATION share/doc/packscore COMPONENT main)
install(FILES LICENSE DESTINATION share/doc/packscore RENAME copyright COMPONENT main)
# Left to itself, CPack would ignore the settings of `main` when it is the only component.
set(CPACK_COMPONENTS_ALL main)
if(TARGET pac-torch)
  list(APPEND CPACK_COMPONENTS_ALL torch)
  packscore_install_program(pac-torch torch)
  install(FILES LICENSE DESTINATION share/doc/pac-torch RENAME copyright COMPONENT torch)
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_CONTACT "The packscore authors")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)

# Both tarballs unpack into the one folder packscore-VERSION.
set(CPACK_PACKAGE_FILE_NAME packscore-${PROJECT_VERSION})
set(CPACK_ARCHIVE_COMPONENT_INSTALL ON)
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/packaging/cpack_options.cmake)
set(CPACK_ARCHIVE_MAIN_FILE_NAME packscore-${PROJECT_VERSION}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_ARCHIVE_TORCH_FILE_NAME pac-torch-${PROJECT_VERSION}-${CMAKE_SYSTEM_PROCESSOR})

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME packscore)
set(CPACK_DEBIAN_MAIN_DESCRIPTION
    "Scores a compressor by archive bytes plus decoder bytes, after an isolated
decode. Comes with the compressors stc, x3, pac and cmx.")
# Every run builds the decoder packages, so a compiler is needed, not just recommended.
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "bubblewrap, curl, g++ (>= 4:11) | clang (>= 1:14)")
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS
    "ca-certificates, brotli, bzip2, bzip3, lz4, p7zip-full | 7zip, xz-utils, zpaq, zstd")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS
    "bash-completion, git, pac-torch, parallel, slurm-client, valgrind")
set(CPACK_DEBIAN_TORCH_PACKAGE_NAME pac-torch)
set(CPACK_DEBIAN_TORCH_DESCRIPTION "The PAC compressor on libtorch, as a reference for pac.")
# Without OpenBLAS, libtorch falls back on the reference BLAS, which is several times slower.
set(CPACK_DEBIAN_TORCH_PACKAGE_DEPENDS libopenblas0-openmp)
set(CPACK_DEBIAN_TORCH_PACKAGE_ENHANCES packscore)
include(CPack)

if(PACKSCORE_ALL_TESTS)
  foreach(source package release clone)
    add_test(NAME install.${source} COMMAND ${PROJECT_SOURCE_DIR}/scripts/test-install ${source}
             $<$<NOT:$<STREQUAL:${source},package>>:--compressor=x3> sample COMMAND_EXPAND_LISTS)
    set_tests_properties(install.${source} PROPERTIES
      ENVIRONMENT PACKSCORE_BUILD=${PROJECT_BINARY_DIR} SKIP_RETURN_CODE 77 TIMEOUT 2400
      LABELS extended COST 150)
  endforeach()
  set_tests_properties(install.clone PROPERTIES COST 300)
endif()
