// Numbers as people read and write them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace packscore {

std::string group_digits(uint64_t value);                    // 580,170
std::string signed_digits(int64_t value);                    // +1,024 or -7
std::string format_memory(uint64_t bytes);                   // 12.3 MB
std::string format_seconds(double seconds);                  // 0.012 s, 41.3 s, 12 min, 3.5 h
std::string counted(uint64_t count, std::string_view noun);  // 1 file, 1,400 files
std::string brief_list(const std::vector<std::string>& names, size_t most = 5);  // a, b and 7 more

// These throw a UsageError that names `what`, such as "--memory".
// A size is 800MB (decimal), 800 MiB or 0.8g (binary), or a number of bytes.
uint64_t parse_size(std::string_view text, std::string_view what);
// A duration is 250ms, 90s, 10m, 24h, 2d, or a number of seconds.
double parse_duration_s(std::string_view text, std::string_view what);
int parse_count(std::string_view text, std::string_view what, int least, int most);

}  // namespace packscore
