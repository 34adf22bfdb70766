# Embeds the pages' style sheet and script, so that a page is one file wherever packscore runs.
set(page_assets ${CMAKE_CURRENT_LIST_DIR}/page.css ${CMAKE_CURRENT_LIST_DIR}/page.js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page_assets})
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.css page_css)
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.js page_js)
file(CONFIGURE OUTPUT page_assets.cpp @ONLY CONTENT [[
#include "harness/report/assets.hpp"
const char* const packscore::page_css = R"asset(@page_css@)asset";
const char* const packscore::page_js = R"asset(@page_js@)asset";
]])
add_library(page_assets STATIC ${CMAKE_CURRENT_BINARY_DIR}/page_assets.cpp)
