// Saying in plain words why a text is not JSON, and where.
#pragma once

#include <string>
#include <string_view>

namespace packscore {

// The parser gave up with `complaint` after it had read `offset` bytes of `text`.
std::string json_syntax_fault(std::string_view text, size_t offset, std::string_view complaint);

// Puts "line N: " before a fault that starts "at /key/key: ", where those keys can be found.
std::string with_json_line(std::string_view text, const std::string& fault);

}  // namespace packscore
