#include "harness/package/cpp_locals.hpp"

#include <algorithm>

#include "harness/package/cpp_syntax.hpp"

namespace packscore {
namespace {

class LocalFinder {
 public:
  explicit LocalFinder(const Code& code) : code_(code) {}

  void read(const Declaration& declaration) {
    for (const TokenRange head : declaration.template_heads)
      add_parameters(head, declaration.range.end);
    if (declaration.kind == Declaration::function) {
      read_initialisers(declaration);
      read_callable(declaration.parameters, declaration.body);
    } else if (!declaration.body) {
      read_expression(declaration.range);
    }
  }

  Locals locals;

 private:
  void add(size_t name, size_t scope_begin, size_t scope_end) {
    // Under an #if, a declaration may not be there to hide the outer name.
    if (conditions_ == 0) locals.all.push_back({name, {scope_begin, scope_end}});
  }

  void add_parameters(TokenRange list, size_t scope_end) {
    for (const size_t name : parameter_names(code_, list)) add(name, name, scope_end);
  }

  void read_initialisers(const Declaration& function) {
    if (!function.initialisers) return;
    for (size_t at = function.initialisers; at < function.body; at = code_.find(at + 1, ","))
      if (code_.is_any(at + 2, "( {")) locals.members.push_back(at + 1);
    read_expression({function.initialisers, function.body});
  }

  // A function or a lambda. `open` is the ( of its parameters, or what follows a lambda's ].
  void read_callable(size_t open, size_t body) {
    if (code_[open] == "(") add_parameters({open + 1, code_.partner(open)}, code_.after(body));
    const size_t arrow = code_.find(open, "-> {");
    if (arrow < body) locals.result_arrows.push_back(arrow);
    read_block(body);
  }

  // Looks for lambdas.
  void read_expression(TokenRange range) {
    for (size_t at = range.begin; at < range.end; ++at) {
      if (code_[at] != "[" || !starts_lambda(at)) continue;
      const size_t open = code_.after(at), body = code_.find(open, "{ ;");
      if (code_[body] != "{") continue;
      read_callable(open, body);
      at = code_.partner(body);
    }
  }

  [[nodiscard]] bool starts_lambda(size_t at) const {
    const Token& before = code_[at - 1];
    const bool operand_before = before.kind == Token::punctuation
                                    ? code_.is_any(at - 1, ") ] } > >> * & &&")
                                    : before != "return";
    return !operand_before && code_.is_any(code_.after(at), "( {");
  }

  void read_block(size_t open) {
    const size_t close = code_.partner(open);
    for (size_t at = open + 1; at < close;) at = std::max(read_statement(at, close), at + 1);
  }

  size_t read_statement(size_t at, size_t scope_end) {
    for (const size_t start = statement_start(code_, at); at < start; ++at)
      conditions_ += code_[at].text.starts_with("#if") - code_[at].text.starts_with("#endif");
    const size_t end = statement_end(code_, at);
    if (code_[at] == "{") {
      read_block(at);
    } else if (code_.is_any(at, "do else try")) {
      read_statements({at + 1, end});
    } else if (code_.is_any(at, "if for while switch catch")) {
      const size_t head = head_of(code_, at);
      read_head(head, end);
      read_statements({code_.after(head), end});
    } else {
      read_simple({at, end}, scope_end);
    }
    return end;
  }

  // The parts of a compound statement, each of which is a scope.
  void read_statements(TokenRange range) {
    for (size_t at = range.begin; at < range.end;)
      at = std::max(read_statement(at, statement_end(code_, at)), at + 1);
  }

  void read_head(size_t open, size_t scope_end) {
    const size_t close = code_.partner(open);
    if (code_[open - 1] == "catch") return add_parameters({open + 1, close}, scope_end);
    const bool loop = code_[open - 1] == "for";
    const bool over_range = loop && code_.find(open + 1, ";") == close;
    for (const Declarator& variable : declarators(code_, open + 1)) {
      // The range of a `for` cannot see its variable. `if (a * b[0])` declares nothing.
      if (over_range)
        add(variable.name, close, scope_end);
      else if (loop || code_[variable.name + 1] == "=")
        add(variable.name, variable.name, scope_end);
    }
    read_expression({open + 1, close});
  }

  void read_simple(TokenRange range, size_t scope_end) {
    const size_t key = code_.find(range.begin, "struct class union enum extern typedef");
    if (key < range.end &&
        (code_.is_any(key, "extern typedef") || code_.find(key, "{") < range.end))
      return locals.classes.push_back(range);
    if (code_[range.begin] == "using" && code_[range.begin + 2] == "=")
      add(range.begin + 1, range.begin + 1, scope_end);
    for (const Declarator& variable : declarators(code_, range.begin))
      add(variable.name, variable.name, scope_end);
    read_expression(range);
  }

  const Code& code_;
  int conditions_ = 0;  // the #if that are open within a function
};

}  // namespace

Locals find_locals(const Code& code, const std::vector<Declaration>& declarations) {
  LocalFinder finder(code);
  for (const Declaration& declaration : declarations) finder.read(declaration);
  std::ranges::stable_sort(finder.locals.all, {},
                           [](const Local& local) { return local.scope.begin; });
  return std::move(finder.locals);
}

}  // namespace packscore
