// Telling a changed compressor from a changed system.
#include <fmt/format.h>

#include "harness/gate/makeup.hpp"

namespace packscore {
namespace {

struct Differences {
  Strings altered;
  Strings come_or_gone;
};

Differences differences(const Parts& before, const Parts& now, bool with_details) {
  Differences found;
  for (const auto& [name, text] : now) {
    const auto old = before.find(name);
    if (old == before.end())
      found.come_or_gone.push_back(name + " (new)");
    else if (old->second != text)
      found.altered.push_back(
          with_details ? fmt::format("{} (was {}, now {})", name, old->second, text) : name);
  }
  for (const auto& [name, text] : before)
    if (!now.contains(name)) found.come_or_gone.push_back(name + " (gone)");
  return found;
}

void extend(Strings& list, const Strings& more) {
  list.insert(list.end(), more.begin(), more.end());
}

}  // namespace

Causes causes_of_change(const Makeup& before, const Makeup& now) {
  const Differences own = differences(before.own, now.own, false);
  const Differences system = differences(before.system, now.system, true);
  Causes causes{own.altered, system.altered};
  extend(causes.compressor, own.come_or_gone);
  // A changed compressor may itself take up or drop a library. Otherwise the system did that.
  extend(causes.compressor.empty() ? causes.system : causes.compressor, system.come_or_gone);
  if (causes.compressor.empty())
    for (const std::string& name : differences(before.built, now.built, false).altered)
      causes.system.push_back(name + " (built differently from the same sources)");
  return causes;
}

}  // namespace packscore
