#include "harness/init/languages.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "harness/package/installed.hpp"
#include "harness/package/source_tree.hpp"

namespace packscore {
namespace {

// Whether a line that is no comment has `phrase` as whole words before an opening bracket.
bool defines_function(const std::string& text, const std::string& phrase) {
  return std::ranges::any_of(split(text, '\n'), [&](const std::string& line) {
    const size_t at = line.find(phrase);
    return at != std::string::npos && line.find("//") > at && !trim(line).starts_with('*') &&
           (at == 0 || std::isspace(uint8_t(line[at - 1]))) &&
           trim(line.substr(at + phrase.size())).starts_with('(');
  });
}

// "org.mine." for a Java file of that package.
std::string java_package(const std::string& text) {
  for (const std::string& whole : split(text, '\n'))
    if (const std::string line = trim(whole); line.starts_with("package "))
      return trim(line.substr(line.find(' '), line.find(';') - line.find(' '))) + ".";
  return "";
}

// The commands that installing the project would make, from lines such as `mine = "mine.cli:main"`.
void add_python_scripts(const fs::path& folder, const Strings& start, Way& way) {
  if (!is_file(folder / "pyproject.toml")) return;
  bool in_scripts = false;
  for (const std::string& line : split(read_file(folder / "pyproject.toml"), '\n')) {
    if (line.starts_with('[')) in_scripts = contains(line, ".scripts]");
    const Strings parts = split(replace_all(line, "'", "\""), '"');
    if (!in_scripts || parts.size() < 3) continue;
    const Strings target = split(parts[parts.size() - 2], ':');
    if (target.size() != 2) continue;
    Strings command = start;
    command.insert(command.end(), {"-c", fmt::format("import sys, {0}; sys.exit({0}.{1}())",
                                                     target[0], target[1])});
    way.programs.push_back({command});
  }
}

}  // namespace

size_t depth_of(const fs::path& name) { return std::distance(name.begin(), name.end()); }

bool is_side_code(const fs::path& name) {
  return std::any_of(name.begin(), name.end(), [](const fs::path& part) {
    return matches_any(
        "test tests test[_.-]* *[_-]test *[_-]test.* conftest.py bench* fuzz* "
        "example examples doc docs setup.py",
        lower_case(part.string()));
  });
}

std::string opening_of(const fs::path& file) {
  std::string head(1 << 20, '\0');
  const File source(file, O_RDONLY);
  head.resize(std::max<ssize_t>(read(source.descriptor(), head.data(), head.size()), 0));
  return head;
}

Way plain_c_way(const FileNames& names, const fs::path& folder) {
  Way way{"C or C++ files"};
  std::string all_text;
  Strings mains;
  Strings others;
  std::set<std::string> header_folders;
  for (const fs::path& name : names) {
    if (is_header(name) && *name.begin() == "include") header_folders.insert("include");
    if (is_header(name) && name.has_parent_path()) header_folders.insert(name.parent_path());
    if (!is_c_source(name) && !is_cpp_source(name)) continue;
    const std::string text = opening_of(folder / name);
    (defines_function(text, "main") ? mains : others).push_back(name);
    all_text += text;
  }
  std::erase_if(others, [&](const fs::path& name) {
    return contains(all_text, fmt::format("include \"{}\"", name.filename().string()));
  });
  way.include.assign(header_folders.begin(), header_folders.end());
  for (const fs::path main : mains) {
    Strings sources = others;
    sources.insert(sources.begin(), main);
    const bool has_c = std::ranges::any_of(sources, is_c_source);
    const bool has_cpp = std::ranges::any_of(sources, is_cpp_source);
    std::string program = main.stem();
    if (fs::is_directory(folder / program)) program += ".bin";
    Strings step{has_c ? "cc" : "c++", "-O2", "-pthread", "-o", program};
    for (const std::string& headers : way.include) step.push_back("-I" + headers);
    step.insert(step.end(), sources.begin(), sources.end());
    if (has_c) step.emplace_back("-lm");
    if (has_c && has_cpp) step.emplace_back("-lstdc++");
    way.build.push_back(step);
    way.programs.push_back({{"./" + program}, sources});
  }
  return way;
}

Way rust_way(const FileNames& names, const fs::path& folder) {
  Way way{"Rust files"};
  if (is_file(folder / "Cargo.toml")) return way;
  for (const fs::path& name : names)
    if (name.extension() == ".rs" && defines_function(opening_of(folder / name), "fn main")) {
      way.build.push_back({"rustc", "--edition", "2021", "-O", "-o", name.stem(), name});
      way.programs.push_back({{"./" + name.stem().string()}});
    }
  return way;
}

Way java_way(const FileNames& names, const fs::path& folder) {
  Way way{"Java files"};
  Strings sources;
  std::string libraries;
  for (const fs::path& name : names) {
    if (name.extension() == ".java") sources.push_back(name);
    if (name.extension() == ".jar" && name.parent_path().filename().string().starts_with("lib"))
      libraries += ":" + name.string();
  }
  for (const fs::path& name : names) {
    if (name.extension() != (sources.empty() ? ".class" : ".java")) continue;
    const std::string text = opening_of(folder / name);
    if (defines_function(text, "void main"))
      way.programs.push_back(
          {{"java", "-cp", "classes" + libraries, java_package(text) + name.stem().string()}});
    else if (sources.empty() && contains(text, "([Ljava/lang/String;)V") && contains(text, "main"))
      way.programs.push_back(
          {{"java", "-cp", "." + libraries,
            replace_all(fs::path(name).replace_extension().string(), "/", ".")}});
  }
  if (sources.empty()) return way;
  if (!libraries.empty()) sources.insert(sources.begin(), {"-cp", libraries.substr(1)});
  sources.insert(sources.begin(), {"javac", "-d", "classes"});
  way.build = {sources};
  return way;
}

Way python_way(const FileNames& names, const fs::path& folder) {
  Way way{"Python files"};
  const auto in_src = [](const fs::path& name) { return *name.begin() == "src"; };
  Strings start{"python3"};
  if (std::ranges::any_of(names, in_src)) start.insert(start.begin(), "PYTHONPATH=src");
  for (const fs::path& name : names) {
    if (name.filename() != "__main__.py" || !name.has_parent_path()) continue;
    const fs::path package = name.parent_path().lexically_relative(in_src(name) ? "src" : "");
    Strings command = start;
    command.insert(command.end(), {"-m", replace_all(package, "/", ".")});
    way.programs.push_back({command});
  }
  add_python_scripts(folder, start, way);
  for (const fs::path& name : names) {
    const bool in_package = is_file(folder / name.parent_path() / "__init__.py");
    if (name.extension() != ".py" || (in_package && name.has_parent_path() && names.size() > 1))
      continue;
    const std::string text = opening_of(folder / name);
    if (names.size() == 1 || contains(text, "argv") || contains(text, "argparse") ||
        contains(text, "__main__") || contains(text, "stdin"))
      way.programs.push_back({{"python3", name}});
  }
  return way;
}

}  // namespace packscore
