// The passes that say the same in fewer tokens.
#include <algorithm>
#include <map>

#include "harness/base/text.hpp"
#include "harness/package/cpp_passes.hpp"
#include "harness/package/cpp_syntax.hpp"

namespace packscore {
namespace {

constexpr std::string_view number_types =
    "bool char int unsigned float double size_t uint8_t uint16_t uint32_t uint64_t int64_t";

// Whether a name could be the length of an array, the argument of a template, or the like.
bool could_need_constant(const Code& code, size_t use) {
  for (size_t at = use; at-- > 0 && !code.is_any(at, "; }");) {
    const bool inside = code.partner(at) > use;
    const bool declares_array = code[at] == "[" && inside &&
                                (code.is_any(at - 2, ", * ]") || code[at - 1] == "]" ||
                                 code[at - 2].kind == Token::word || code[at - 2] == ">");
    const bool in_angles = code[at] == "<" && code.after_angles(at) > use;
    if (declares_array || in_angles || code.is_any(at, "constexpr case decltype alignas static"))
      return true;
  }
  return false;
}

// A lambda may use a constant without capturing it.
bool has_narrow_capture(const Code& code, TokenRange range) {
  for (size_t at = range.begin; at < range.end; ++at)
    if (code[at] == "[" && code.is_any(code.after(at), "( {") &&
        code.is_any(at - 1, "( , = { return") && !(code[at + 1] == "&" && code[at + 2] == "]"))
      return true;
  return false;
}

bool is_std_include(const Token& token) {
  return token.text.starts_with("#include<") && !contains(token.text, ".") &&
         !contains(token.text, "assert");
}

std::string shortest_float(std::string text) {
  const size_t point = text.find('.');
  if (point == std::string::npos || text.find_first_not_of("0123456789.fF") != std::string::npos)
    return text;
  const bool single = text.back() == 'f' || text.back() == 'F';
  text.resize(text.find_last_not_of("0fF") + 1);
  if (text.starts_with("0.") && text.size() > 2) text.erase(0, 1);
  return (text == "." ? "0." : text) + (single ? "f" : "");
}

bool is_plain_string(const Token& token) {
  return token.text.starts_with('"') && token.text.ends_with('"') && !token.space_counts;
}

}  // namespace

void drop_checks(Code& code, const Symbols& symbols) {
  for (const Declaration& declaration : symbols.declarations) {
    if (declaration.kind != Declaration::type || !declaration.body || declaration.foreign) continue;
    const size_t key = declaration.names.empty() ? 0 : declaration.names[0] - 1;
    if (!code.is_any(key, "class struct")) continue;
    code.replace(key, "struct");
    const size_t close = code.partner(declaration.body);
    for (size_t at = declaration.body + 1; (at = code.find(at, "public protected private")) < close;
         ++at)
      if (code[at + 1] == ":") code.erase({at, at + 2});
  }
  for (size_t at = 0; at < code.size(); ++at) {
    if (code[at] == "[" && code[at + 1] == "[" && code.is_any(at + 2, "nodiscard maybe_unused") &&
        code[at + 3] == "]")
      code.erase({at, code.after(at)});
    if (code[at] == "override" && code.is_any(at - 1, ") const") && code.is_any(at + 1, "{ ;"))
      code.erase({at, at + 1});
    if (code[at] == "static_assert" && code.is_any(at - 1, "; { }"))
      code.erase({at, statement_end(code, at)});
  }
}

void drop_local_const(Code& code, const Symbols& symbols) {
  for (const Declaration& function : symbols.declarations) {
    if (function.kind != Declaration::function) continue;
    for (size_t at = function.body; at < function.range.end; ++at) {
      if (code[at] != "const" || !code.is_any(at + 1, number_types) ||
          !(code.is_any(at - 1, "; { }") || code.is_any(at - 2, "for if")))
        continue;
      const std::vector<Declarator> variables = declarators(code, at);
      const auto is_free = [&](Declarator variable) {
        if (symbols.uses[variable.name].declared != variable.name ||
            code.is_any(variable.name - 1, "* &") || !code.is_any(variable.name + 1, "= :") ||
            has_narrow_capture(code, {at, function.range.end}))
          return false;
        for (size_t use = variable.name + 1; use < function.range.end; ++use)
          if (symbols.uses[use].declared == variable.name && could_need_constant(code, use))
            return false;
        return true;
      };
      if (!variables.empty() && std::ranges::all_of(variables, is_free)) code.erase({at, at + 1});
    }
  }
}

void drop_braces(Code& code, const Symbols& symbols) {
  for (const Declaration& function : symbols.declarations) {
    if (function.kind != Declaration::function) continue;
    for (size_t at = function.body + 1; at < function.range.end; ++at) {
      const bool after_head =
          code[at - 1] == ")" && code.is_any(code.partner(at - 1) - 1, "if for while");
      if (code[at] != "{" || !(after_head || code[at - 1] == "else")) continue;
      const size_t close = code.partner(at);
      bool plain = close > at + 1 && statement_end(code, at + 1) == close;
      // An inner `if` could take an `else` that follows.
      for (size_t inner = at; plain && inner < close; ++inner)
        plain = code[inner].kind != Token::directive && !code.is_macro(inner) &&
                (code[inner] != "if" || code[statement_start(code, close + 1)] != "else");
      if (!plain) continue;
      code.replace(at, "");
      code.replace(close, "");
    }
  }
}

void gather_includes(Code& code) {
  Names headers;
  int conditions = 0;
  for (size_t at = 0; at < code.size(); at = code.after(at)) {
    const std::string& text = code[at].text;
    if (code[at].kind != Token::directive) continue;
    conditions += text.starts_with("#if") - text.starts_with("#endif");
    // Such a macro may be meant for the headers that follow.
    if (text.starts_with("#define _") || contains(text, "NDEBUG") || text.starts_with("#pragma"))
      break;
    if (conditions > 0 || !is_std_include(code[at])) continue;
    headers.insert(text + '\n');
    code.replace(at, "");
  }
  if (headers.empty()) return;
  const std::string first = code.is_edited(0) ? "" : code[0].text;
  code.replace(0, join({headers.begin(), headers.end()}, "") + first);
}

void join_neighbours(Code& code, const Symbols& symbols) {
  std::map<size_t, const Declaration*> ending_at;
  for (const Declaration& next : symbols.declarations) {
    ending_at[next.range.end] = &next;
    const auto found = ending_at.find(next.range.begin);
    if (found == ending_at.end() || found->second->kind != next.kind) continue;
    const Declaration& last = *found->second;
    if (next.kind == Declaration::space) {
      if (code.text({last.range.begin, last.body}) == code.text({next.range.begin, next.body}))
        code.erase({last.range.end - 1, next.body + 1});
      continue;
    }
    const auto type_of = [&](const Declaration& declaration) {
      const std::vector<Declarator> all = declarators(code, declaration.range.begin);
      const bool plain = !all.empty() && all.back().end + 1 == declaration.range.end &&
                         !declaration.body && code.is_any(all[0].name + 1, "= ; , [ {") &&
                         !code.is_any(all[0].name - 1, "* & auto const");
      return plain ? code.text({declaration.range.begin, all[0].name}) : "";
    };
    const std::string type = type_of(next);
    if (type.empty() || type != type_of(last) || !code.is_any(next.names[0] - 1, number_types))
      continue;
    code.erase({next.range.begin, next.names[0]});
    code.replace(last.range.end - 1, ",");
  }
}

void shorten_literals(Code& code) {
  for (size_t at = 0; at < code.size(); ++at) {
    if (code[at].kind == Token::number && !code[at].space_counts)
      code.replace(at, shortest_float(code[at].text));
    if (!is_plain_string(code[at])) continue;
    const size_t first = at;
    std::string text = code[at].text;
    // An escape such as \x1 would run on into the next string.
    while (is_plain_string(code[at + 1]) && !contains(code[at].text, "\\x") &&
           !contains(text.substr(std::max<size_t>(text.size(), 4) - 4), "\\")) {
      text.pop_back();
      text += code[++at].text.substr(1);
      code.replace(at, "");
    }
    code.replace(first, text);
  }
}

}  // namespace packscore
