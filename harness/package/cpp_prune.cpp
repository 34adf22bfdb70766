// The passes that take out code which cannot run.
#include <algorithm>
#include <map>

#include "harness/package/cpp_passes.hpp"
#include "harness/package/cpp_syntax.hpp"

namespace packscore {
namespace {

// Gives false if the rest of the condition is not just more operands of `sign`.
bool is_chain_of(const Code& code, TokenRange condition, std::string_view sign) {
  const std::string_view looser =
      sign == "&&" ? "|| or ? , ; = += -= |= &=" : "? , ; = += -= |= &=";
  return code[condition.begin + 1] == sign && code.find(condition.begin, looser) >= condition.end;
}

// Whether control can enter the range from outside, or its statements' ends are not known.
bool is_tangled(const Code& code, TokenRange range) {
  for (size_t at = range.begin; at < range.end; ++at) {
    const bool label = code.is_name(at) && code[at + 1] == ":" && code.is_any(at - 1, "; { }");
    if (label || code.is_any(at, "case default") || code.is_wild_macro(at) ||
        code[at].text.starts_with("#if") || code[at].text.starts_with("#e"))
      return true;
  }
  return false;
}

// Replaces the `if` at `at` by one of its branches.
void take_branch(Code& code, size_t at, bool value) {
  const size_t first = code.after(head_of(code, at));
  const size_t middle = statement_end(code, first), end = statement_end(code, at);
  if (is_tangled(code, {at, end})) return;
  const TokenRange taken =
      value ? TokenRange{first, middle} : TokenRange{std::min(middle + 1, end), end};
  const bool in_block = code.is_any(at - 1, "; { }");
  if (!code.erase({at, taken.begin}) || !code.erase({taken.end, end}))
    throw UnclearCode{"a branch that is never taken holds a directive"};
  // Braces keep the branch's own variables, and any `else` that follows, apart from it.
  if (in_block && declarators(code, taken.begin).empty()) return;
  if (taken.begin == taken.end) return code.replace(at, in_block ? "" : "{}");
  code.replace(taken.begin - 1, "{");
  code.replace(taken.end - 1, code[taken.end - 1].text + "}");
}

}  // namespace

Names turn_off(Code& code, Names constants) {
  const Names wanted = constants;
  for (const Declaration& declaration : outline(code)) {
    if (declaration.kind != Declaration::constant) continue;
    for (const size_t name : declaration.names) {
      if (!wanted.contains(code[name].text) || code[name + 2] != "true") continue;
      code.replace(name + 2, "false");
      constants.erase(code[name].text);
    }
  }
  return constants;
}

void blank_messages(Code& code, const Names& functions) {
  for (size_t call = 0; call < code.size(); ++call) {
    if (code[call + 1] != "(" || !functions.contains(code[call].text)) continue;
    for (size_t at = call + 1; at < code.partner(call + 1); at = code.find(at + 1, ",")) {
      size_t end = at + 1;
      while (code[end].text.starts_with('"') && code[end].text.ends_with('"')) ++end;
      if (end > at + 1 && code.is_any(end, ", )") && code.erase({at + 1, end}))
        code.replace(at + 1, "\"\"");
    }
  }
}

void fold_branches(Code& code) {
  for (size_t at = 0; at < code.size(); ++at) {
    if (code[at] == "!" && code.is_any(at + 1, "true false")) {
      code.replace(at, "");
      code.replace(at + 1, code[at + 1] == "true" ? "false" : "true");
    }
    if (code[at] != "if" || code.is_edited(at)) continue;
    const size_t head = head_of(code, at);
    if (!code.is_any(head + 1, "true false")) continue;
    const TokenRange condition{head + 1, code.partner(head)};
    const bool value = code[head + 1] == "true";
    if (head + 2 == condition.end || is_chain_of(code, condition, value ? "||" : "&&")) {
      take_branch(code, at, value);
      at = statement_end(code, at) - 1;
    } else if (is_chain_of(code, condition, value ? "&&" : "||")) {
      code.erase({head + 1, head + 3});
    }
  }
}

void drop_unused(Code& code, const Symbols& symbols) {
  // A name's mentions do not count within a declaration of that name that could itself go.
  std::map<std::string, std::vector<TokenRange>> homes;
  for (const Declaration& declaration : symbols.declarations)
    for (const size_t name : declaration.names)
      if (declaration.removable) homes[code[name].text].push_back(declaration.range);
  Names used;
  for (size_t at = 0; at < code.size(); ++at) {
    if (symbols.uses[at].role != Symbols::global) continue;
    const auto is_home = [at](TokenRange range) { return range.begin <= at && at < range.end; };
    if (std::ranges::none_of(homes[code[at].text], is_home)) used.insert(code[at].text);
  }
  for (const Declaration& declaration : symbols.declarations) {
    const auto is_unused = [&](size_t name) {
      return symbols.uses[name].role == Symbols::global && !used.contains(code[name].text);
    };
    // A static member is made even if its class is never mentioned.
    const bool has_static =
        declaration.kind == Declaration::type && declaration.body &&
        code.find(declaration.body + 1, "inline friend") + 2 < declaration.range.end;
    if (declaration.removable && !declaration.names.empty() && !has_static &&
        std::ranges::all_of(declaration.names, is_unused))
      code.erase(declaration.range);
  }
}

}  // namespace packscore
