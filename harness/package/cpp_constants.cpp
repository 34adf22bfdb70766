// Puts the values of constants in place of their names, so that naming a number costs no bytes.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <optional>

#include "harness/base/text.hpp"
#include "harness/package/cpp_passes.hpp"
#include "harness/package/cpp_syntax.hpp"

namespace packscore {
namespace {

// After deflate, a constant's declaration costs about this many bytes beside its value, a use of
// its name about `name_cost`, and a second copy of any value at most `copy_cost`.
constexpr size_t declaration_cost = 8, name_cost = 2, copy_cost = 4;

// Works out an expression of `int` literals. Anything else has no value.
class IntExpression {
 public:
  IntExpression(const Code& code, TokenRange range)
      : code_(code), at_(range.begin), end_(range.end) {}

  std::optional<int64_t> value() {
    const int64_t result = operands(0);
    return sound_ && at_ == end_ ? std::optional(result) : std::nullopt;
  }

 private:
  static constexpr std::string_view levels[] = {"|", "<< >>", "+ -", "* /"};

  int64_t operands(size_t level) {
    if (level == std::size(levels)) return operand();
    int64_t left = operands(level + 1);
    while (sound_ && at_ < end_ && code_.is_any(at_, levels[level])) {
      const char sign = code_[at_++].text[0];
      left = apply(left, sign, operands(level + 1));
      sound_ &= left >= 0 && left <= INT32_MAX;
    }
    return left;
  }

  [[nodiscard]] int64_t apply(int64_t left, char sign, int64_t right) const {
    if (!sound_) return -1;
    if (sign == '<' || sign == '>')
      return right > 30 ? -1 : sign == '<' ? left << right : left >> right;
    if (sign == '/') return right == 0 ? -1 : left / right;
    return sign == '|'   ? left | right
           : sign == '+' ? left + right
           : sign == '-' ? left - right
                         : left * right;
  }

  int64_t operand() {
    const std::string text = replace_all(code_[at_++].text, "'", "");
    if (text == "(") {
      const int64_t inner = operands(0);
      sound_ &= code_[at_++] == ")";
      return inner;
    }
    char* end = nullptr;
    const int64_t number = strtoll(text.c_str(), &end, 0);
    sound_ &= !text.empty() && *end == 0 && number <= INT32_MAX;
    return number;
  }

  const Code& code_;
  size_t at_, end_;
  bool sound_ = true;
};

// An expression of exactly the constant's type and value, if there is a plain one.
std::optional<std::string> literal_for(const Code& code, const std::string& type,
                                       TokenRange value) {
  if (const auto number = IntExpression(code, value).value()) {
    std::string text = std::to_string(*number);
    if (const std::string written = code.text(value); written.size() + 2 < text.size())
      text = "(" + written + ")";
    if (type == "int") return text;
    if (type == "uint32_t" || type == "unsigned") return std::to_string(*number) + "u";
    if (type == "float" && *number < 1 << 24) return std::to_string(*number) + ".f";
    if (type == "size_t" || type == "uint64_t") return "(" + type + ")" + text;
  }
  const Token& token = code[value.begin];
  const std::string text = lower_case(token.text);
  const bool is_float = token.kind == Token::number && text.ends_with('f') &&
                        (contains(text, "p") || !text.starts_with("0x"));
  const bool fits =
      type == "bool" ? code.is_any(value.begin, "true false") : type == "float" && is_float;
  if (fits && value.begin + 1 == value.end) return token.text;
  return std::nullopt;
}

struct Constant {
  std::optional<std::string> literal;  // none if it cannot be inlined
  std::set<size_t> homes{};            // where it is declared
  std::vector<TokenRange> uses{};
};

// A use with its qualifiers, as in `Coder::encodes`; nothing if a value cannot stand there.
std::optional<TokenRange> use_range(const Code& code, size_t at) {
  TokenRange range{at, at + 1};
  while (code[range.begin - 1] == "::" && code.is_name(range.begin - 2)) range.begin -= 2;
  const size_t before = range.begin - 1;
  const bool follows_operand = code.is_name(before - 1) || code.is_any(before - 1, ") ]") ||
                               code[before - 1].kind == Token::number;
  const bool address = code[before] == "&" && !follows_operand;
  const bool declared =
      code[before].kind == Token::word && !code.is_any(before, "return case else and or not");
  if (address || declared || code.is_any(before, ":: . ->") ||
      code.is_any(at + 1, "= ( [ { . ::") ||
      (code[before] == "(" && code[before - 1] == "decltype"))
    return std::nullopt;
  return range;
}

// Takes the names in `dead` out of a declaration, which may have others too.
void erase_declarators(Code& code, const Declaration& declaration, const std::set<size_t>& dead) {
  size_t last_kept_end = 0;
  for (const Declarator home : declarators(code, declaration.range.begin)) {
    if (!dead.contains(home.name))
      last_kept_end = home.end;
    else
      code.erase({home.name, home.end + 1});
  }
  if (last_kept_end == 0)
    code.erase(declaration.range);
  else if (dead.contains(declaration.names.back()))
    code.replace(last_kept_end, ";");
}

// By spelling. Constants that share one have a literal only if they all agree.
std::map<std::string, Constant> find_constants(const Code& code, const Symbols& symbols) {
  std::map<std::string, Constant> constants;
  for (const Declaration& declaration : symbols.declarations) {
    if (declaration.kind != Declaration::constant || !declaration.removable) continue;
    const size_t type = declaration.names[0] - 1;
    if (!code.is_any(type - 1, "constexpr static inline") || !declaration.template_heads.empty())
      continue;
    for (const Declarator home : declarators(code, declaration.range.begin)) {
      const bool plain = code[home.name + 1] == "=" && !code.is_any(home.name - 1, "* &");
      const auto literal =
          plain ? literal_for(code, code[type].text, {home.name + 2, home.end}) : std::nullopt;
      Constant& constant = constants.insert({code[home.name].text, {literal}}).first->second;
      if (constant.literal != literal || symbols.uses[home.name].role != Symbols::global)
        constant.literal.reset();
      constant.homes.insert(home.name);
    }
  }
  for (const Declaration& declaration : symbols.declarations)
    for (const size_t name : declaration.names)
      if (const auto found = constants.find(code[name].text);
          found != constants.end() && !found->second.homes.contains(name))
        constants.erase(found);
  for (size_t at = 0; at < code.size(); ++at) {
    if (symbols.uses[at].role != Symbols::global) continue;
    const auto found = constants.find(code[at].text);
    if (found == constants.end() || found->second.homes.contains(at)) continue;
    if (const auto range = use_range(code, at))
      found->second.uses.push_back(*range);
    else
      found->second.literal.reset();
  }
  return constants;
}

bool pays(const Constant& constant) {
  const size_t cost = std::clamp(constant.literal->size(), name_cost, copy_cost);
  const size_t uses = constant.uses.size() / constant.homes.size();
  return constant.literal == "true" || constant.literal == "false" ||
         uses * (cost - name_cost) <= declaration_cost;
}

}  // namespace

void inline_constants(Code& code, const Symbols& symbols) {
  std::set<size_t> dead;
  for (const auto& [name, constant] : find_constants(code, symbols)) {
    if (!constant.literal || !pays(constant)) continue;
    for (const TokenRange use : constant.uses) {
      code.erase(use);
      code.replace(use.begin, *constant.literal);
    }
    dead.insert(constant.homes.begin(), constant.homes.end());
  }
  for (const Declaration& declaration : symbols.declarations)
    if (std::ranges::any_of(declaration.names, [&](size_t name) { return dead.contains(name); }))
      erase_declarators(code, declaration, dead);
}

}  // namespace packscore
