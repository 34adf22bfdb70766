#include "harness/package/cpp_outline.hpp"

#include <algorithm>

#include "harness/package/cpp_syntax.hpp"

namespace packscore {
namespace {

class Outliner {
 public:
  explicit Outliner(const Code& code) : code_(code) {}

  // `scope` gives `member` and `foreign` to all that the range declares.
  void read_all(TokenRange range, const Declaration& scope) {
    for (size_t at = range.begin; at < range.end;) {
      if (code_[at].kind == Token::directive || code_[at] == ";")
        ++at;
      else if (code_.is_any(at, "public protected private"))
        at += 2;
      else
        at = read_one(at, scope);
    }
  }

  std::vector<Declaration> all;

 private:
  size_t read_one(size_t at, const Declaration& scope) {
    Declaration found{.range = {at, at}, .member = scope.member, .foreign = scope.foreign};
    while (code_[at] == "template" && code_[at + 1] == "<") {
      const size_t end = code_.after_angles(at + 1);
      if (end == at + 1) throw UnclearCode{"a template's parameters have no end"};
      found.template_heads.push_back({at + 2, end - 1});
      at = end;
    }
    at = code_.after_attributes(at);
    found.foreign |= code_[at] == "extern";
    const size_t stop = first_stop(at);
    const bool has_body = code_[stop] == "{";
    if (code_.is_wild_macro(at))
      found.range.end = code_[at + 1] == "(" ? code_.after(at + 1) : at + 1;
    else if (has_body && (code_[at + (code_[at] == "inline")] == "namespace" ||
                          (code_[at] == "extern" && stop == at + 2)))
      read_namespace(found, at, stop);
    else if (has_body && holds({at, stop}, "class struct union enum"))
      read_type(found, at, stop);
    else if (code_[stop] == "(" && !code_.is_any(at, "using typedef static_assert"))
      read_function(found, stop);
    else
      read_variables(found, at);
    all.push_back(found);
    if (found.kind == Declaration::space || found.kind == Declaration::type) {
      found.member = found.kind == Declaration::type;
      if (found.body) read_all({found.body + 1, code_.partner(found.body)}, found);
    }
    if (found.range.end <= found.range.begin) throw UnclearCode{"a declaration has no end"};
    return found.range.end;
  }

  [[nodiscard]] bool holds(TokenRange range, std::string_view choices) const {
    return code_.find(range.begin, choices) < range.end;
  }

  // The token that tells what is declared: a function's (, an =, a { or the final semicolon.
  [[nodiscard]] size_t first_stop(size_t at) const {
    for (;; at = std::max(at + 1, code_.after_angles(at))) {
      at = code_.find(at, "( { = ; < operator");
      if (code_[at] == "operator") return code_.find(code_.after(at + 1), "( ;");
      if (code_[at] == "(" && code_.is_any(at - 1, "decltype alignas __attribute__ explicit"))
        at = code_.partner(at);
      else if (code_[at] != "<")
        return at;
    }
  }

  void read_namespace(Declaration& found, size_t at, size_t brace) const {
    found.kind = Declaration::space;
    found.body = brace;
    found.range.end = code_.after(brace);
    found.foreign |= holds({at, brace}, "std");
    for (; at < brace; ++at)
      if (code_.is_name(at)) found.names.push_back(at);
  }

  void read_type(Declaration& found, size_t at, size_t brace) const {
    const size_t key = code_.find(at, "class struct union enum");
    const size_t name = code_.after_attributes(key + 1 + code_.is_any(key + 1, "class struct"));
    const size_t close = code_.partner(brace);
    const bool named = code_.is_name(name) && code_.is_any(name + 1, "{ : final");
    // As in `struct stat status{};`.
    if (code_.is_name(name) && code_.is_name(name + 1)) return read_variables(found, at);
    found.kind = Declaration::type;
    found.range.end = statement_end(code_, close + 1);
    found.removable = named && code_[close + 1] == ";";
    if (named) found.names.push_back(name);
    if (code_[key] != "enum") {
      found.body = brace;
      // Its members may override or hide those of a library's class.
      found.foreign |= !has_only_own_bases(code_.find(name, ": {"), brace);
      return;
    }
    for (size_t item = brace + 1; item < close; item = code_.find(item, ",") + 1)
      if (code_.is_name(item) && code_.is_any(item + 1, ", = }")) found.names.push_back(item);
  }

  [[nodiscard]] bool has_only_own_bases(size_t at, size_t brace) const {
    for (; at < brace; at = std::max(at + 1, code_.after_angles(at))) {
      if (code_[at].kind != Token::word || code_[at + 1] == "::" ||
          code_.is_any(at, "public protected private virtual"))
        continue;
      const auto is_base = [&](const Declaration& other) {
        return other.kind == Declaration::type && !other.foreign && other.body &&
               !other.names.empty() && code_[other.names[0]].text == code_[at].text;
      };
      if (code_[at - 2] == "std" || std::ranges::none_of(all, is_base)) return false;
    }
    return true;
  }

  void read_function(Declaration& found, size_t open) const {
    const size_t name = open - 1;
    size_t at = code_.find(code_.after(open), "; = : { try requires");
    if (code_[at] == "requires") at = code_.find(at + 1, "; = : { try requires");
    if (code_.is_any(at, "try requires")) throw UnclearCode{"a function has an unusual head"};
    const TokenRange head{found.range.begin, open};
    // A constructor has its class's name, and a definition outside a class declares nothing new.
    if (code_.is_name(name) && !code_.is_any(name - 1, "~ ::") && !holds(head, "operator") &&
        code_[open + 1] != "*")
      found.names.push_back(name);
    if (!code_.is_any(at, ": {")) {
      found.range.end = statement_end(code_, at);
      found.foreign |= !found.member || holds(head, "friend");
      return;
    }
    if (code_[at] == ":") {
      found.initialisers = at;
      // The body is the first brace that follows no name.
      while (code_[at = code_.find(at, "{ ;")] == "{" && !code_.is_any(at - 1, ") } ..."))
        at = code_.after(at);
      if (code_[at] != "{") throw UnclearCode{"a constructor has no body"};
    }
    found.kind = Declaration::function;
    found.parameters = open;
    found.body = at;
    found.range.end = code_.after(at);
    found.removable = !holds(head, "virtual __attribute__") &&
                      !holds({open, at}, "override final __attribute__") &&
                      !mentions(head, "constructor destructor used");
  }

  [[nodiscard]] bool mentions(TokenRange range, std::string_view choices) const {
    for (size_t at = range.begin; at < range.end; ++at)
      if (code_.is_any(at, choices)) return true;
    return false;
  }

  void read_variables(Declaration& found, size_t at) const {
    found.range.end = statement_end(code_, at);
    if (code_[at] == "{") return;
    if (code_.is_any(at, "using concept") && code_[code_.after_attributes(at + 2)] == "=") {
      found.names.push_back(at + 1);
      found.removable = true;
      return;
    }
    for (const Declarator& variable : declarators(code_, at, false))
      found.names.push_back(variable.name);
    if (found.names.empty() || !holds({at, found.names[0]}, "constexpr")) return;
    found.kind = Declaration::constant;
    found.removable = declarators(code_, at).back().end + 1 == found.range.end;
  }

  const Code& code_;
};

}  // namespace

std::vector<Declaration> outline(const Code& code) {
  Outliner outliner(code);
  outliner.read_all({0, code.size()}, {});
  return std::move(outliner.all);
}

}  // namespace packscore
