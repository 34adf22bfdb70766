#include "harness/base/shell.hpp"

#include <fmt/format.h>

#include "harness/base/error.hpp"

namespace packscore {

Strings split_command(std::string_view line, std::string_view what) {
  Strings words;
  bool in_word = false;
  char quote = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i];
    if (!quote && contains(" \t\n", {&letter, 1})) {
      in_word = false;
      continue;
    }
    if (!quote && contains("|&;<>", {&letter, 1}))
      throw UsageError(
          fmt::format("{}: '{}' needs a shell, and commands get none. Quote it, or write "
                      "sh -c '...'. Without {{input}} and {{output}}, a command reads "
                      "stdin and writes stdout",
                      what, letter));
    if (!in_word) words.emplace_back();
    in_word = true;
    const bool escapes = letter == '\\' && i + 1 < line.size() &&
                         (!quote || (quote == '"' && contains("\"\\$`", line.substr(i + 1, 1))));
    if (escapes)
      words.back() += line[++i];
    else if (quote ? letter == quote : letter == '"' || letter == '\'')
      quote = quote ? '\0' : letter;
    else
      words.back() += letter;
  }
  if (quote) throw UsageError(fmt::format("{}: a {} is never closed", what, quote));
  if (words.empty() || words[0].empty())
    throw UsageError(fmt::format("{}: the command is empty", what));
  return words;
}

std::string shell_line(const Strings& words) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=./:,@%";
  Strings quoted;
  for (const std::string& word : words) {
    const bool bare = !word.empty() && word.find_first_not_of(plain) == std::string::npos;
    quoted.push_back(bare ? word : "'" + replace_all(word, "'", "'\\''") + "'");
  }
  return join(quoted, " ");
}

}  // namespace packscore
