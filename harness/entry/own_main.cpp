#include "harness/entry/own_main.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/base/error.hpp"
#include "harness/entry/sheet_sum.hpp"
#include "harness/package/cpp_lexer.hpp"

namespace packscore {
namespace {

constexpr size_t most_flags = 8;
constexpr std::string_view plain_flags =
    "-std=c++11 -std=c++14 -std=c++17 -std=c++20 -std=c++2b -std=c++23 -std=gnu++17 -std=gnu++20 "
    "-O0 -O1 -O2 -O3 -Os -Ofast -ffast-math -ffp-contract=off -fno-strict-aliasing -fwrapv "
    "-fsigned-char -funsigned-char -funroll-loops -fopenmp -pthread -march=native -mavx2 -mfma "
    "-msse4.2 -lm -s -w";

Strings compile_command(Strings flags) {
  flags.insert(flags.begin(), {"c++", own_main_source, "-o", "decode"});
  return flags;
}

struct MainFunction {
  bool takes_arguments;
  bool ends_with_return;
  size_t closing_brace;  // its offset in the source
};

// The definition of the global `main`, which a prototype or a member of that name is not.
std::optional<MainFunction> find_main(const std::string& source) {
  Tokens code = lex_code(source);
  std::erase_if(code, [](const Token& token) { return token.kind == Token::directive; });
  std::optional<MainFunction> found;
  int depth = 0;
  for (size_t i = 1; i < code.size(); ++i) {
    if (depth == 0 && code[i] == "main" && code[i - 1] != "::" && i + 3 < code.size() &&
        code[i + 1] == "(")
      found = {code[i + 2] != ")" && (code[i + 2] != "void" || code[i + 3] != ")"), false, 0};
    if (found && depth == 0 && code[i] == ";") found.reset();
    const bool starts_statement = code[i - 1] == ";" || code[i - 1] == "{" || code[i - 1] == "}";
    if (found && depth == 1 && starts_statement && code[i] != "}" && code[i] != ")" &&
        code[i] != ";")
      found->ends_with_return = code[i] == "return";
    depth += (code[i] == "{") - (code[i] == "}");
    if (!found || depth > 0 || code[i] != "}") continue;
    found->closing_brace = code[i].offset;
    return found;
  }
  return std::nullopt;
}

std::string string_literal(const std::string& word) {
  std::string literal = "(char*)\"";
  for (const char letter : word) {
    const bool plain = isprint(uint8_t(letter)) && letter != '"' && letter != '\\';
    literal += plain ? std::string(1, letter) : fmt::format("\\{:03o}", uint8_t(letter));
  }
  return literal + '"';
}

// Calls the old main as the manifest's decode command does, from v[1] to the file named by `o`.
std::string call_old_main(const Strings& command, bool takes_arguments) {
  Strings arguments{"*v"};
  for (size_t i = 1; i < command.size(); ++i) {
    const std::string& word = command[i];
    if (word == "{input}" || word == "{output}")
      arguments.emplace_back(word == "{input}" ? "v[1]" : "o");
    else if (contains(word, "{input}") || contains(word, "{output}"))
      throw UsageError(
          "for these rules, {input} and {output} must be whole words of the decode command");
    else
      arguments.push_back(string_literal(word));
  }
  std::string code;
  if (std::ranges::count(arguments, "v[1]") == 0) code += R"(freopen(v[1],"rb",stdin);)";
  if (std::ranges::count(arguments, "o") == 0) code += R"(freopen(o,"wb",stdout);)";
  if (!takes_arguments) return code + "return main_();";
  return code + fmt::format("char*a[]={{{},0}};return main_({},a);", join(arguments, ","),
                            arguments.size());
}

// It runs at exit, since the old main may call exit() and may leave its output open.
std::string split_at_exit(const std::vector<uint64_t>& solid_bytes) {
  Strings lengths;
  for (const uint64_t bytes : solid_bytes) lengths.push_back(std::to_string(bytes));
  return R"(char o[]="0";atexit([]{fflush(0);FILE*f=fopen("0","rb"),*g;char o[32];int i=0;)"
         "long z[]={" +
         join(lengths, ",") +
         R"(};if(f)for(long n:z){sprintf(o,"%d.raw",++i);g=fopen(o,"wb");)"
         R"(while(n--)putc(getc(f),g);fclose(g);}remove("0");});)";
}

// Definitions on the command line move into the source, where they are counted.
std::string definitions(const Strings& flags) {
  std::string lines;
  for (const std::string& flag : flags) {
    if (!flag.starts_with("-D")) continue;
    const size_t equals = flag.find('=');
    lines += fmt::format("#define {} {}\n", flag.substr(2, equals - 2),
                         equals == std::string::npos ? "1" : flag.substr(equals + 1));
  }
  return lines;
}

// The flags in the package's build script.
Strings script_flags(const PackedProgram& decoder) {
  const ZipEntry* script = decoder.find("build");
  const Strings words = script ? split_command(script->data, "its build") : Strings();
  const Strings start = compile_command({});
  if (words.size() < start.size() || !std::equal(start.begin() + 1, start.end(), words.begin() + 1))
    throw UsageError("these rules need a decoder.source of one file");
  return {words.begin() + std::ssize(start), words.end()};
}

std::string wrapped_source(const std::string& source, const Strings& flags, const Strings& command,
                           const std::optional<std::vector<uint64_t>>& solid_bytes) {
  const auto old_main = find_main(source);
  if (!old_main) throw UsageError("the decoder's source has no function main");
  std::string out = source;
  // Only the real main may end without a return.
  if (!old_main->ends_with_return) out.insert(old_main->closing_brace, "return 0;");
  out = definitions(flags) + "#define main main_\n" + out + "#undef main\n";
  if (!contains(source, "#include<cstdio>")) out += "#include<cstdio>\n";
  if (solid_bytes && !contains(source, "#include<cstdlib>")) out += "#include<cstdlib>\n";
  return out + "int main(int c,char**v){if(c!=2)return 2;" +
         (solid_bytes ? split_at_exit(*solid_bytes)
                      : R"(char o[99];snprintf(o,99,"%s.raw",v[1]);)") +
         call_old_main(command, old_main->takes_arguments) + "}\n";
}

}  // namespace

PackedProgram with_own_main(PackedProgram decoder, const std::string& name,
                            const std::optional<std::vector<uint64_t>>& solid_bytes) try {
  Strings flags = script_flags(decoder);
  std::erase_if(decoder.files, [](const ZipEntry& file) { return file.name == "build"; });
  std::string& source = std::ranges::find(decoder.files, own_main_source, &ZipEntry::name)->data;
  source = wrapped_source(source, flags, decoder.recipe.command, solid_bytes);
  std::erase_if(flags, [](const std::string& flag) {
    return flag.starts_with("-D") || (flag.starts_with("-W") && !contains(flag, ","));
  });
  decoder.recipe = {.build = compile_command(flags),
                    .command = {"./decode", "{input}"},
                    .added = decoder.recipe.added};
  if (const auto fault = own_main_fault(decoder.recipe)) throw UsageError(*fault);
  return decoder;
} catch (const UsageError& error) {
  throw UsageError(name + ": " + error.what());
}

std::string restored_name(size_t index, bool solid) {
  return (solid ? std::to_string(index + 1) : data_file_name(index)) + ".raw";
}

std::optional<std::string> own_main_fault(const Recipe& program) {
  if (program !=
      Recipe{.build = program.build, .command = {"./decode", "{input}"}, .added = program.added})
    return "the decoder must be run as `./decode FILE` and no other way";
  const Strings start = compile_command({});
  if (program.build.size() < start.size() ||
      !std::equal(start.begin(), start.end(), program.build.begin()))
    return fmt::format("the compile command must start with `{}`", join(start, " "));
  if (program.build.size() > start.size() + most_flags)
    return fmt::format("the compile command is over the limit of {} flags", most_flags);
  const Strings allowed = split(plain_flags, ' ');
  for (size_t i = start.size(); i < program.build.size(); ++i)
    if (std::ranges::count(allowed, program.build[i]) == 0)
      return fmt::format(
          "the compile command is not counted, so it may not hold '{}'; it may hold {}",
          printable(program.build[i].substr(0, 60)), plain_flags);
  return std::nullopt;
}

}  // namespace packscore
