// The texts of page.css and page.js, which assets.cmake embeds.
#pragma once

namespace packscore {

extern const char* const page_css;
extern const char* const page_js;

}  // namespace packscore
