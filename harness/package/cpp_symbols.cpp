#include "harness/package/cpp_symbols.hpp"

#include <algorithm>
#include <map>

namespace packscore {
namespace {

void add_words(const Code& code, TokenRange range, Names& names) {
  for (size_t at = range.begin; at < range.end; ++at)
    if (code[at].kind == Token::word) names.insert(code[at].text);
}

// The names that stay wherever they stand, because their meaning is not in the tokens around them.
Names pinned_names(const Code& code, const Locals& locals, Names names) {
  names.insert("main");
  for (const TokenRange range : locals.classes) add_words(code, range, names);
  for (size_t at = 0; at < code.size(); ++at) {
    const Token& token = code[at];
    if (token.kind == Token::directive) {
      const Tokens line = lex_lines(token.text)[0];
      for (size_t i = 2; i < line.size(); ++i) names.insert(line[i].text);
    } else if (token == "goto") {
      names.insert(code[at + 1].text);
    } else if (code[at + 1] == "(" && (code.is_wild_macro(at) || token == "offsetof")) {
      add_words(code, {at, code.after(at + 1)}, names);
    }
  }
  static const Names introspective = names_in(
      "__func__ __FUNCTION__ __PRETTY_FUNCTION__ source_location typeid asm __asm __asm__ dlsym");
  Names words = names;
  add_words(code, {0, code.size()}, words);
  for (const std::string& word : introspective)
    if (words.contains(word)) throw UnclearCode{"it can see its own names through " + word};
  return names;
}

// The first name of `a::b<c>::d`, given the place of a later one.
size_t qualifier_root(const Code& code, size_t at) {
  for (at -= code[at - 1] == "template"; code[at - 1] == "::";) {
    size_t before = at - 2;
    if (code.is_any(before, "> >>")) {
      while (before < code.size() && code.after_angles(before) != at - 1) --before;
      --before;
    }
    if (!code.is_name(before)) break;
    at = before;
  }
  return at;
}

bool is_in_view(size_t at, const std::vector<TokenRange>& views) {
  return std::ranges::any_of(views,
                             [at](TokenRange view) { return view.begin <= at && at < view.end; });
}

class Binder {
 public:
  Binder(const Code& code, Symbols& symbols, const Names& keep)
      : code_(code),
        symbols_(symbols),
        locals_(find_locals(code, symbols.declarations)),
        pinned_(pinned_names(code, locals_, keep)) {
    for (const Declaration& declaration : symbols.declarations)
      for (const size_t name : declaration.names)
        if (code[name].text[0] != '_' && !is_library_name(code[name].text))
          own_.insert(code[name].text);
    for (const Declaration& declaration : symbols.declarations)
      for (const size_t name : declaration.names)
        if (declaration.foreign) own_.erase(code[name].text);
  }

  void bind_all() {
    auto next = locals_.all.begin();
    for (size_t at = 0; at < code_.size(); ++at) {
      while (!visible_.empty() && visible_.back().scope.end <= at) visible_.pop_back();
      for (; next != locals_.all.end() && next->scope.begin <= at; ++next) declare(*next);
      if (code_.after_attributes(at) > at && code_[at] != "alignas") note_attribute_names(at);
      if (code_.is_name(at)) symbols_.uses[at] = use_at(at);
    }
    unbind_library_members();
    symbols_.taken = pinned_;
    for (size_t at = 0; at < code_.size(); ++at)
      if (code_[at].kind == Token::word && symbols_.uses[at].role == Symbols::fixed)
        symbols_.taken.insert(code_[at].text);
  }

 private:
  struct Visible : Local {
    Symbols::Use use;
  };

  [[nodiscard]] const Visible* find_visible(size_t at) const {
    const auto found = std::find_if(visible_.rbegin(), visible_.rend(), [&](const Local& local) {
      return code_[local.name].text == code_[at].text;
    });
    return found == visible_.rend() ? nullptr : &*found;
  }

  // A local that hides another of its spelling is taken to be the same, and goes on hiding it.
  void declare(const Local& local) {
    if (pinned_.contains(code_[local.name].text) || find_visible(local.name)) return;
    visible_.push_back({local, {Symbols::local, local.name, visible_.size()}});
    symbols_.uses[local.name] = visible_.back().use;
  }

  // For each name, where it is in view without a qualifier. The empty name has the places where any
  // member may be: classes with bases, and members that are defined outside their class.
  [[nodiscard]] std::map<std::string, std::vector<TokenRange>> find_views() const {
    std::map<std::string, std::vector<TokenRange>> views;
    std::vector<TokenRange> classes;
    for (const Declaration& declaration : symbols_.declarations) {
      const TokenRange range = declaration.range;
      while (!classes.empty() && classes.back().end <= range.begin) classes.pop_back();
      const TokenRange scope = classes.empty() ? TokenRange{0, code_.size()} : classes.back();
      const size_t key = code_.find(range.begin, "enum {");
      const bool scoped_enum = key < range.end && code_.is_any(key + 1, "class struct");
      for (const size_t name : declaration.names)
        views[code_[name].text].push_back(scoped_enum && name != declaration.names[0] ? range
                                                                                      : scope);
      const bool is_class = declaration.kind == Declaration::type && declaration.body;
      if (is_class) classes.push_back(range);
      const bool has_bases = is_class && code_.find(range.begin, ":") < declaration.body;
      if (has_bases || (declaration.kind == Declaration::function && declaration.names.empty()))
        views[""].push_back(range);
    }
    return views;
  }

  // A spelling stays if one use of it may be a library's: `ios::binary`, a call of `kill` that none
  // of the file's own can answer, or any `.pid` once an unknown header is included.
  void unbind_library_members() {
    bool unknown_header = false;
    for (size_t at = 0; at < code_.size(); ++at)
      unknown_header |= code_[at].text.starts_with("#include") && !is_known_header(code_[at].text);
    auto views = find_views();
    Names shared;
    for (size_t at = 0; at < code_.size(); ++at) {
      if (symbols_.uses[at].role != Symbols::global) continue;
      const std::string& name = code_[at].text;
      const bool unseen = is_selected(at)
                              ? unknown_header && code_[at - 1] != "::"
                              : !is_in_view(at, views[name]) && !is_in_view(at, views[""]);
      if (unseen || symbols_.uses[qualifier_root(code_, at)].role == Symbols::fixed)
        shared.insert(name);
    }
    for (size_t at = 0; !shared.empty() && at < code_.size(); ++at)
      if (symbols_.uses[at].role == Symbols::global && shared.contains(code_[at].text))
        symbols_.uses[at] = {};
  }

  void note_attribute_names(size_t at) {
    const size_t inner = at + 1 + (code_[at] != "[");
    for (size_t name = inner + 1; name < code_.partner(inner); name = code_.after(name))
      attribute_names_.insert(name);
  }

  [[nodiscard]] bool is_selected(size_t at) const {
    const size_t sign = at - 1 - (code_[at - 1] == "template");
    if (code_[sign] == "->") return std::ranges::count(locals_.result_arrows, sign) == 0;
    return code_.is_any(sign, ". ::") || std::ranges::count(locals_.members, at) > 0;
  }

  // Types and namespaces have names of their own: `struct stat stat;`, `int x3 = x3::size;`.
  [[nodiscard]] bool can_mean(size_t at, const Local& local) const {
    const bool wants_type = code_[at + 1] == "::" || code_.is_any(at - 1, "struct union enum");
    return !wants_type || code_[local.name - 1] == "using" ||
           std::ranges::any_of(symbols_.declarations, [&](const Declaration& declaration) {
             return std::ranges::any_of(declaration.template_heads, [&](TokenRange head) {
               return head.begin <= local.name && local.name < head.end;
             });
           });
  }

  [[nodiscard]] Symbols::Use use_at(size_t at) const {
    if (pinned_.contains(code_[at].text) || attribute_names_.contains(at)) return {};
    const Visible* local = is_selected(at) ? nullptr : find_visible(at);
    if (local && can_mean(at, *local)) return local->use;
    if (!own_.contains(code_[at].text) || code_[qualifier_root(code_, at)] == "std") return {};
    return {Symbols::global};
  }

  const Code& code_;
  Symbols& symbols_;
  Locals locals_;
  Names pinned_, own_;
  std::vector<Visible> visible_;
  std::set<size_t> attribute_names_;
};

}  // namespace

Symbols::Symbols(const Code& code, const Names& keep)
    : declarations(outline(code)), uses(code.size()) {
  Binder(code, *this, keep).bind_all();
}

}  // namespace packscore
