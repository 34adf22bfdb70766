#include "harness/package/cpp_syntax.hpp"

#include <algorithm>
#include <optional>

namespace packscore {
namespace {

constexpr std::string_view specifiers =
    "const constexpr constinit static inline volatile mutable thread_local typename typedef struct "
    "class union enum";
constexpr std::string_view built_in_types =
    "auto void bool char char8_t char16_t char32_t wchar_t short int long signed unsigned float "
    "double __int128";

size_t after_qualified_name(const Code& code, size_t at) {
  for (at += code[at] == "::"; code.is_name(at); at += 1 + (code[at + 1] == "template")) {
    at = code.after_angles(at + 1);
    if (code[at] != "::") break;
  }
  return at;
}

// The place after a type and its specifiers, if one starts at `at`.
std::optional<size_t> after_type(const Code& code, size_t at) {
  for (bool typed = false;;) {
    at = code.after_attributes(at);
    if (code.is_any(at, specifiers)) {
      ++at;
      continue;
    }
    if (code.is_any(at, built_in_types))
      ++at;
    else if (!typed && code[at] == "decltype")
      at = code.after(at + 1);
    else if (!typed && (code.is_name(at) || code[at] == "::"))
      at = after_qualified_name(code, at);
    else
      return typed ? std::optional(at) : std::nullopt;
    typed = true;
  }
}

// The next comma of a list, or its end. What could be a template's arguments is passed over.
size_t next_comma(const Code& code, size_t at, size_t limit) {
  while ((at = code.find(at, ", ; <")) < limit && code[at] == "<") {
    const size_t end =
        code.is_name(at - 1) || code[at - 1].text.ends_with("_cast") || code[at - 1] == "template"
            ? code.after_angles(at)
            : at;
    at = std::max(end, at + 1);
  }
  return std::min(at, limit);
}

}  // namespace

std::vector<Declarator> declarators(const Code& code, size_t at, bool in_function) {
  std::vector<Declarator> found;
  const std::optional<size_t> type_end = after_type(code, at);
  if (!type_end) return found;
  const bool surely_type = code[*type_end - 1].kind == Token::word && !code.is_name(*type_end - 1);
  for (at = *type_end;; ++at) {
    bool reference = false;
    for (; code.is_any(at, "* & && const volatile __restrict __restrict__"); ++at) {
      // As in `ready && start();`.
      if (code[at] == "&&" && !surely_type) return found;
      reference |= in_function && code[at] == "&";
    }
    const size_t end = next_comma(code, at, code.size());
    if (code[at] == "[" && code[*type_end - 1] == "auto") {
      for (size_t name = at + 1; name < code.partner(at); name += 2) found.push_back({name, end});
      return found;
    }
    // A reference has an initialiser, which tells it from `archive & value;`.
    if (!code.is_name(at) || !code.is_any(at + 1, reference ? "= { :" : "= { : ( [ , ;"))
      return found;
    found.push_back({at, end});
    if (code[at = end] != ",") return found;
  }
}

std::vector<size_t> parameter_names(const Code& code, TokenRange list) {
  std::vector<size_t> names;
  for (size_t at = list.begin; at < list.end; at = next_comma(code, at, list.end) + 1) {
    const bool type_parameter = code.is_any(at, "class typename") &&
                                (code[at + 1] == "..." || code.is_any(at + 2, ", = >"));
    size_t name = type_parameter ? at + 1 : after_type(code, at).value_or(list.end);
    while (code.is_any(name, "* & && ... const volatile __restrict __restrict__")) ++name;
    if (name < list.end && code.is_name(name) &&
        (name + 1 == list.end || code.is_any(name + 1, ", = [")))
      names.push_back(name);
  }
  return names;
}

size_t statement_start(const Code& code, size_t at) {
  for (;;) {
    at = code.after_attributes(at);
    if (code[at].kind == Token::directive ||
        (code.is_macro(at) && code.is_any(at + 1, "for while if do switch")))
      ++at;
    else if (code[at] == "case")
      at = code.find(at, ":") + 1;
    else if ((code.is_name(at) || code[at] == "default") && code[at + 1] == ":")
      at += 2;
    else
      return at;
  }
}

size_t head_of(const Code& code, size_t at) {
  const size_t head = at + 1 + (code[at + 1] == "constexpr");
  if (code[head] != "(") throw UnclearCode{"'" + code[at].text + "' has no ( after it"};
  return head;
}

size_t statement_end(const Code& code, size_t at) {
  at = statement_start(code, at);
  if (code[at] == "{") return code.after(at);
  if (code.is_any(at, "do else")) {
    const size_t end = statement_end(code, at + 1);
    return code[at] == "do" ? statement_end(code, end) : end;
  }
  if (code[at] == "try") {
    for (at = code.after(at + 1); code[at] == "catch";) at = statement_end(code, at);
    return at;
  }
  if (code.is_any(at, "if for while switch catch")) {
    const size_t end = statement_end(code, code.after(head_of(code, at)));
    const size_t next = statement_start(code, end);
    return code[at] == "if" && code[next] == "else" ? statement_end(code, next) : end;
  }
  const size_t end = code.find(at, ";");
  return end + (code[end] == ";");
}

}  // namespace packscore
