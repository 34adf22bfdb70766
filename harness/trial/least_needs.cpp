#include "harness/trial/least_needs.hpp"

#include <deque>
#include <set>

namespace packscore {
namespace {

// A trial that lacks a needed file mostly fails at its start, so few of these run to the end.
constexpr int most_trials = 48;

using Choice = std::function<bool(const Need&)>;

Needs without(Needs needs, const Choice& dropped) {
  std::erase_if(needs.files, dropped);
  return needs;
}

const std::string& key_of(const Need& need) { return need.unit.empty() ? need.name : need.unit; }

// Drops what it can of the chosen files: whole folders first, and then their parts.
void thin_out(Needs& needs, const Choice& chosen, const Works& works) {
  int trials = 0;
  const auto drop = [&](const std::string& part) {
    const Needs fewer = without(needs, [&](const Need& need) {
      return chosen(need) && (part.empty() || is_within(key_of(need), part));
    });
    if (fewer.empty() || ++trials > most_trials) return false;
    if (fewer.files.size() < needs.files.size() && !works(fewer)) return false;
    needs = fewer;
    return true;
  };
  if (drop("")) return;
  for (std::deque<std::string> folders{""}; !folders.empty(); folders.pop_front()) {
    const std::string folder = folders.front();
    std::set<std::string> parts;
    bool is_unit = false;
    for (const Need& need : needs.files) {
      const std::string& key = key_of(need);
      if (chosen(need) && key.starts_with(folder))
        parts.insert(key.substr(0, key.find('/', folder.size())));
      is_unit |= need.unit + '/' == folder;
    }
    // Something in this folder is needed, so its last part needs no trial.
    size_t left = parts.size() + is_unit;
    for (const std::string& part : parts) {
      if (left > 1 && drop(part))
        --left;
      else
        folders.push_back(part + '/');
    }
  }
}

// A file that must be at its fixed path is not counted again in a form that travels.
void drop_twins(Needs& needs, const Works& works) {
  std::set<fs::path> fixed;
  for (const Need& need : needs.files)
    if (need.fallback) fixed.insert(need.source);
  const Needs fewer = without(
      needs, [&](const Need& need) { return !need.fallback && fixed.contains(need.source); });
  if (fewer.files.size() < needs.files.size() && works(fewer)) needs = fewer;
}

void thin_out_tools(Needs& needs, Strings Needs::*tools, const Works& works) {
  for (const std::string& name : Strings(needs.*tools)) {
    Needs fewer = needs;
    std::erase(fewer.*tools, name);
    if (!fewer.empty() && works(fewer)) needs = fewer;
  }
}

}  // namespace

std::optional<Needs> least_needs(const Needs& possible, const Works& works) {
  const auto barred = [](const Need& need) { return need.bar != Need::none; };
  const auto fallback = [](const Need& need) { return need.fallback; };
  const Needs allowed = without(possible, barred);
  std::optional<size_t> tried;
  for (Needs needs : {without(allowed, fallback), allowed, possible}) {
    if (needs.empty() || tried == needs.files.size()) continue;
    tried = needs.files.size();
    if (!works(needs)) continue;
    thin_out(needs, barred, works);
    thin_out(needs, fallback, works);
    drop_twins(needs, works);
    thin_out(
        needs, [&](const Need& need) { return !barred(need) && !fallback(need); }, works);
    thin_out_tools(needs, &Needs::interpreters, works);
    return needs;
  }
  return std::nullopt;
}

}  // namespace packscore
