#include "harness/run/machine.hpp"

#include <fmt/core.h>
#include <pwd.h>
#include <sched.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <ctime>

#include "harness/base/places.hpp"
#include "harness/package/build.hpp"
#include "harness/package/packed.hpp"

namespace packscore {
namespace {

utsname system_names() {
  utsname names{};
  uname(&names);
  return names;
}

std::string cpu_name() {
  for (const std::string& line : split(read_file("/proc/cpuinfo"), '\n'))
    if (line.starts_with("model name")) return trim(line.substr(line.find(':') + 1));
  return system_names().machine;
}

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                         : int(sysconf(_SC_NPROCESSORS_ONLN));
}

bool in_name(char letter) { return std::isalnum(uint8_t(letter)) || letter == '_'; }

std::string replace_word(std::string text, const std::string& word, std::string_view by) {
  for (size_t at = 0; !word.empty() && (at = text.find(word, at)) != std::string::npos;) {
    const bool whole = (at == 0 || !in_name(text[at - 1])) && !in_name(text[at + word.size()]);
    if (whole) text.replace(at, word.size(), by);
    at += whole ? by.size() : 1;
  }
  return text;
}

}  // namespace

Environment describe_environment() {
  const utsname names = system_names();
  Environment environment;
  environment.packscore = PACKSCORE_VERSION;
  environment.date = time_now("%Y-%m-%d");
  environment.cpu = cpu_name();
  environment.cores = usable_cores();
  environment.memory_bytes = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  environment.kernel = fmt::format("{} {} {}", names.sysname, names.release, names.machine);
  environment.compiler = compiler_version();
  environment.memory_method =
      "the larger of ru_maxrss from wait4 and the process tree's summed PSS, sampled in proc every "
      "10 ms; no cgroups";
  environment.isolation = isolation_name();
  if (sandbox_fault()) environment.isolation_note = publishable(*sandbox_fault());
  environment.decoder_method = decoder_method;
  return environment;
}

const std::string& machine_type() {
  static const std::string type =
      fmt::format("{}, {}, {} cores", cpu_name(), system_names().machine, usable_cores());
  return type;
}

std::string time_now(const char* format) {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, gmtime_r(&now, &parts))};
}

std::string without_paths(std::string_view text) {
  constexpr std::string_view separators = " \t\n'\"`=:,;()<>[]|";
  std::string out;
  while (!text.empty()) {
    std::string_view word = text.substr(0, std::max<size_t>(text.find_first_of(separators), 1));
    text.remove_prefix(word.size());
    const bool address = word.starts_with("//") && out.ends_with(':');
    const size_t option = word.starts_with('-') && word.find('/') == 2 ? 2 : 0;  // as in -I/usr
    out += word.substr(0, option);
    word.remove_prefix(option);
    if (word.size() > 1 && word[0] == '/' && !address)
      word.remove_prefix(word.rfind('/', word.size() - 2) + 1);
    out += word;
  }
  return out;
}

std::string publishable(std::string_view text) {
  static const std::string user = [] {
    const passwd* entry = getpwuid(getuid());
    return entry ? entry->pw_name : environment_variable("USER").value_or("");
  }();
  // These may have spaces in them, where `without_paths` would stop.
  std::string out(text);
  for (const std::string& folder :
       {fs::current_path().string(), environment_variable("HOME").value_or("")})
    if (contains(folder, " ")) out = replace_all(out, folder, "/folder");
  out = replace_word(without_paths(out), system_names().nodename, "HOST");
  return valid_utf8(replace_word(out, user, "USER"));
}

}  // namespace packscore
