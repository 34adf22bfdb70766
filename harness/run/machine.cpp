#include "harness/run/machine.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <algorithm>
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

bool in_name(char letter) { return std::isalnum(uint8_t(letter)) || letter == '_'; }

std::string replace_word(std::string text, const std::string& word, std::string_view by) {
  for (size_t at = 0; !word.empty() && (at = text.find(word, at)) != std::string::npos;) {
    const bool whole = (at == 0 || !in_name(text[at - 1])) && !in_name(text[at + word.size()]);
    if (whole) text.replace(at, word.size(), by);
    at += whole ? by.size() : 1;
  }
  return text;
}

// The system's own folders are alike on all machines, and a path of one part has nothing to cut.
bool is_private_path(const fs::path& path) {
  constexpr std::array shared{"/usr",   "/etc",  "/bin", "/sbin", "/lib",     "/lib32",
                              "/lib64", "/proc", "/sys", "/dev",  "/var/lib", "/nix/store"};
  constexpr std::array personal{"/dev/shm", "/usr/home"};
  const auto holds = [&](const char* folder) { return is_within(path, folder); };
  if (!path.relative_path().has_parent_path()) return false;
  return std::ranges::none_of(shared, holds) || std::ranges::any_of(personal, holds);
}

std::string cut_paths(std::string_view text, const std::function<bool(const fs::path&)>& is_cut) {
  constexpr std::string_view separators = " \t\n'\"`=:,;()<>[]|";
  std::string out;
  while (!text.empty()) {
    std::string_view word = text.substr(0, std::max<size_t>(text.find_first_of(separators), 1));
    text.remove_prefix(word.size());
    const bool address = word.starts_with("//") && out.ends_with(':');
    const size_t option = word.starts_with('-') && word.find('/') == 2 ? 2 : 0;  // as in -I/usr
    out += word.substr(0, option);
    word.remove_prefix(option);
    if (word.size() > 1 && word[0] == '/' && !address && is_cut(word))
      word.remove_prefix(word.rfind('/', word.size() - 2) + 1);
    out += word;
  }
  return out;
}

}  // namespace

Environment describe_environment() {
  const utsname names = system_names();
  Environment environment;
  environment.packscore = PACKSCORE_VERSION;
  environment.date = time_now("%Y-%m-%d");
  environment.cpu = cpu_name();
  environment.cores = usable_cores();
  environment.memory_bytes = usable_memory_bytes();
  environment.kernel = fmt::format("{} {} {}", names.sysname, names.release, names.machine);
  environment.compiler = compiler_version();
  environment.memory_method =
      "the larger of ru_maxrss from wait4 and samples from /proc of the tree's resident pages, "
      "each counted once, plus its files in memory; every 10 ms or more; no cgroups";
  environment.isolation = isolation_name();
  if (const auto& fault = sandbox_fault() ? sandbox_fault() : bubblewrap_fault())
    environment.isolation_note = publishable(*fault);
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

std::string without_paths(std::string_view text) { return cut_paths(text, is_private_path); }

std::string publishable(std::string_view text) {
  static const std::string user = [] {
    const passwd* entry = getpwuid(getuid());
    return entry ? entry->pw_name : environment_variable("USER").value_or("");
  }();
  // These may have spaces in them, where a path is taken to end, or lie among the system's folders.
  const std::string home = environment_variable("HOME").value_or("/");
  std::string out(text);
  for (const std::string& folder : {fs::current_path().string(), home})
    if (contains(folder, " ")) out = replace_all(out, folder, "/home/folder");
  const bool own_home = fs::path(home).parent_path().has_relative_path();
  out = cut_paths(out, [&](const fs::path& path) {
    return is_private_path(path) || (own_home && is_within(path, home));
  });
  out = replace_word(out, system_names().nodename, "HOST");
  return valid_utf8(replace_word(out, user, "USER"));
}

}  // namespace packscore
