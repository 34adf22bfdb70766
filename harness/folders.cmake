# Each folder of the harness is a target, which says what other folders it uses.

add_custom_command(OUTPUT includes.checked
  COMMAND ${CMAKE_COMMAND} -DUSES_FILE=${CMAKE_CURRENT_BINARY_DIR}/uses.cmake
          -P ${CMAKE_CURRENT_LIST_DIR}/check_includes.cmake
  COMMAND ${CMAKE_COMMAND} -E touch includes.checked
  DEPENDS check_includes.cmake CMakeLists.txt $<TARGET_PROPERTY:harness_includes,CHECKED_FILES>
  COMMENT "Checking that the harness's includes point one way")
add_custom_target(harness_includes DEPENDS includes.checked)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/uses.cmake "")

# `harness` is all of the folders, for the command line and the tests.
add_library(harness INTERFACE)

# Most of the compiler's time goes in templates that every file uses, so a unity build joins the
# folders that follow into one unit, which is compiled with the given option.
macro(harness_unit name optimisation)
  if(PACKSCORE_UNITY)
    add_library(harness_unit_${name} STATIC)
    add_dependencies(harness_unit_${name} harness_includes)
    target_compile_options(harness_unit_${name} PRIVATE ${optimisation})
    target_link_libraries(harness_unit_${name} PUBLIC ${current_unit})
    target_link_libraries(harness INTERFACE harness_unit_${name})
    set(current_unit harness_unit_${name})
  endif()
endmacro()

# The library harness_NAME, of the folder NAME. The build fails if one of its files includes a
# header from a folder that it does not reach through USES.
function(harness_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;LIBRARIES")
  file(GLOB files CONFIGURE_DEPENDS ${name}/*.cpp ${name}/*.hpp)
  set_property(TARGET harness_includes APPEND PROPERTY CHECKED_FILES ${files})
  file(APPEND ${CMAKE_CURRENT_BINARY_DIR}/uses.cmake
       "list(APPEND folders ${name})\nset(${name}_uses ${arg_USES})\n")

  list(FILTER files EXCLUDE REGEX "\\.hpp$|/main\\.cpp$")
  if(NOT files)
    add_library(harness_${name} INTERFACE)
  elseif(PACKSCORE_UNITY)
    target_sources(${current_unit} PRIVATE ${files})
    target_link_libraries(${current_unit} PUBLIC ${arg_LIBRARIES})
    add_library(harness_${name} ALIAS ${current_unit})
  else()
    add_library(harness_${name} STATIC ${files})
    add_dependencies(harness_${name} harness_includes)
    list(TRANSFORM arg_USES PREPEND harness_)
    target_link_libraries(harness_${name} PUBLIC ${arg_USES} ${arg_LIBRARIES})
    target_link_libraries(harness INTERFACE harness_${name})
  endif()
endfunction()

# A small program in libexec/, from NAME/main.cpp.
function(harness_helper name)
  harness_folder(${name} ${ARGN})
  add_executable(${name} ${name}/main.cpp)
  target_link_libraries(${name} PRIVATE Threads::Threads)
  # It runs in sandboxes that may not hold the libraries that it was built with.
  target_link_options(${name} PRIVATE -s)
  if(PACKSCORE_CAN_LINK_STATICALLY)
    target_link_options(${name} PRIVATE ${PACKSCORE_STATIC_OPTIONS})
  endif()
  set_target_properties(${name} PROPERTIES INSTALL_RPATH ""
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec/packscore)
endfunction()
