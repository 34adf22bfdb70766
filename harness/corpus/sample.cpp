// Only integers are used, and no expression draws twice: the order in which operands are evaluated
// differs between compilers.
#include "harness/corpus/sample.hpp"

#include <fmt/format.h>

#include <array>
#include <map>
#include <random>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"
#include "harness/corpus/sample_grammar.hpp"

namespace packscore {
namespace {

// The standard fixes the engine's output, but not that of its distributions.
class Dice {
 public:
  uint32_t below(size_t limit) { return engine_() % limit; }
  // Favours small values, as the frequencies of words do.
  uint32_t skewed(size_t limit) { return below(below(limit) + 1); }

 private:
  std::mt19937 engine_;
};

class TextMaker {
 public:
  TextMaker() {
    constexpr int place_count = 1500;
    for (const auto& [name, choices] : sample_grammar) rules_[name] = split(choices, '|');
    for (int i = 0; i < place_count; ++i) places_.push_back(invent_name());
  }

  std::string expand(std::string_view pattern) {
    std::string out;
    for (size_t start = 0; (start = pattern.find('$')) != std::string_view::npos;) {
      const size_t end = pattern.find(';', start);
      out += pattern.substr(0, start);
      out += value(pattern.substr(start + 1, end - start - 1));
      pattern.remove_prefix(end + 1);
    }
    return out += pattern;
  }

 private:
  std::string value(std::string_view name) {
    if (name == "Place") return places_[dice_.skewed(dice_.below(places_.size()) + 1)];
    if (name == "NewTopic") return topic_ = invent_name();
    if (name == "Topic") return topic_;
    if (name == "digit") return std::to_string(dice_.below(10));
    if (name == "day") return std::to_string(1 + dice_.below(28));
    if (name == "small") return std::to_string(1 + dice_.skewed(99));
    if (name == "count") return std::to_string(10 + dice_.skewed(dice_.below(90000) + 1));
    if (name == "year") return std::to_string(2005 - dice_.skewed(400));
    if (name == "serial") return std::to_string(serial_ += 1 + dice_.skewed(4));
    if (name == "hex") return fmt::format("{:04x}", dice_.below(1 << 16));
    if (name == "time") return next_time();
    const Strings& choices = rules_.at(name);
    return expand(choices[dice_.skewed(choices.size())]);
  }

  std::string invent_name() {
    std::string name =
        expand(dice_.below(2) ? "$syllable;$syllable;" : "$syllable;$syllable;$syllable;");
    name[0] -= 'a' - 'A';
    return name;
  }

  std::string next_time() {
    clock_s_ += dice_.skewed(40);
    return fmt::format("2021-03-{:02}T{:02}:{:02}:{:02}Z", 1 + clock_s_ / 86400,
                       clock_s_ / 3600 % 24, clock_s_ / 60 % 60, clock_s_ % 60);
  }

  Dice dice_;
  std::map<std::string_view, Strings> rules_;
  Strings places_;
  std::string topic_ = "It";
  uint32_t serial_ = 1000;
  uint32_t clock_s_ = 0;
};

std::string text(std::string start, std::string_view unit, size_t bytes) {
  TextMaker maker;
  while (start.size() < bytes) start += maker.expand(unit);
  return start;
}

void append_little_endian(std::string& out, uint32_t value, int bytes) {
  for (int i = 0; i < bytes; ++i) out += char(value >> 8 * i);
}

// Records of 16 bytes from sensors whose readings drift: time, sensor, flags, reading, running sum.
std::string records(size_t bytes) {
  constexpr uint32_t sensor_count = 8;
  std::array<uint32_t, sensor_count> readings{};
  std::array<uint32_t, sensor_count> sums{};
  Dice dice;
  for (uint32_t& reading : readings) reading = 20000 + dice.below(30000);
  std::string out;
  for (uint32_t index = 0, time_ms = 0; out.size() < bytes; ++index) {
    const uint32_t sensor = index % sensor_count;
    time_ms += 100 + dice.skewed(3);
    readings[sensor] += dice.skewed(16);
    readings[sensor] -= dice.skewed(16);
    sums[sensor] += readings[sensor] >> 10;
    append_little_endian(out, time_ms, 4);
    append_little_endian(out, 0x100 + sensor, 2);
    append_little_endian(out, dice.below(50) == 0 ? 0x8001 : 1, 2);
    append_little_endian(out, readings[sensor], 4);
    append_little_endian(out, sums[sensor], 4);
  }
  return out;
}

std::string at_least(const std::string& name, size_t bytes) {
  if (name == "wiki.xml") return text("<wiki lang=\"en\">\n", "$page;", bytes);
  if (name == "server.log") return text("", "$log_line;", bytes);
  if (name == "source.c") return text("#include <stdint.h>\n\n", "$definition;", bytes);
  if (name == "records.bin") return records(bytes);
  throw Failure(fmt::format("packscore cannot generate a file named {}", printable(name)));
}

}  // namespace

std::string generate_sample_file(const std::string& name, size_t bytes) {
  return at_least(name, bytes).substr(0, bytes);
}

}  // namespace packscore
