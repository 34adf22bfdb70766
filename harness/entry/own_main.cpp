#include "harness/entry/own_main.hpp"

#include <fmt/format.h>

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
    "-msse4.2 -lm -s -w -std=c99 -std=c11 -std=c17 -std=gnu99 -std=gnu11 -std=gnu17";
constexpr const char* cpp_file = "decode.cpp";
constexpr const char* c_file = "decode.c";
constexpr const char* perl_file = "decode.pl";
using SolidBytes = std::optional<std::vector<uint64_t>>;

Strings compile_command(const std::string& file, Strings flags) {
  flags.insert(flags.begin(), {file == c_file ? "cc" : "c++", file, "-o", "decode"});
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

// The decode command's arguments, in the language of the new main.
Strings spelt_arguments(const Strings& command, const char* input, const char* output,
                        std::string (*literal)(const std::string&)) {
  Strings arguments;
  for (size_t i = 1; i < command.size(); ++i) {
    const std::string& word = command[i];
    if (word == "{input}" || word == "{output}")
      arguments.emplace_back(word == "{input}" ? input : output);
    else if (contains(word, "{input}") || contains(word, "{output}"))
      throw UsageError(
          "for these rules, {input} and {output} must be whole words of the decode command");
    else
      arguments.push_back(literal(word));
  }
  return arguments;
}

// Calls the old main as the manifest's decode command does, from v[1] to the file named by `o`.
std::string call_old_main(const Strings& command, bool takes_arguments) {
  Strings arguments = spelt_arguments(command, "v[1]", "o", string_literal);
  arguments.insert(arguments.begin(), "*v");
  std::string code;
  if (std::ranges::count(arguments, "v[1]") == 0) code += R"(freopen(v[1],"rb",stdin);)";
  if (std::ranges::count(arguments, "o") == 0) code += R"(freopen(o,"wb",stdout);)";
  if (!takes_arguments) return code + "return main_();";
  return code + fmt::format("char*a[]={{{},0}};return main_({},a);", join(arguments, ","),
                            arguments.size());
}

std::string length_list(const std::vector<uint64_t>& solid_bytes) {
  Strings lengths;
  for (const uint64_t bytes : solid_bytes) lengths.push_back(std::to_string(bytes));
  return join(lengths, ",");
}

// It runs at exit, since the old main may call exit() and may leave its output open.
std::string split_at_exit(const std::vector<uint64_t>& solid_bytes) {
  return R"(char o[]="0";atexit([]{fflush(0);FILE*f=fopen("0","rb"),*g;char o[32];int i=0;)"
         "long z[]={" +
         length_list(solid_bytes) +
         R"(};if(f)for(long n:z){sprintf(o,"%d.raw",++i);g=fopen(o,"wb");)"
         R"(while(n--)putc(getc(f),g);fclose(g);}remove("0");});)";
}

// The same in C, as a function for atexit.
std::string c_splitter(const std::vector<uint64_t>& solid_bytes) {
  return R"(void split_(void){fflush(0);FILE*f=fopen("0","rb"),*g;char o[32];int i=0;long n,z[]={)" +
         length_list(solid_bytes) +
         R"(,-1};while(f&&(n=z[i])>=0){sprintf(o,"%d.raw",++i);g=fopen(o,"wb");)"
         R"(while(n--)putc(getc(f),g);fclose(g);}remove("0");})";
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
Strings script_flags(const PackedProgram& decoder, const std::string& file) {
  const ZipEntry* script = decoder.find("build");
  const Strings words = script ? split_command(script->data, "its build") : Strings();
  const Strings start = compile_command(file, {});
  if (words.size() < start.size() || !std::equal(start.begin() + 1, start.end(), words.begin() + 1))
    throw UsageError("these rules need a decoder.source of one file");
  return {words.begin() + std::ssize(start), words.end()};
}

std::string wrapped_source(const ZipEntry& file, const Strings& flags, const Strings& command,
                           const SolidBytes& solid_bytes) {
  const std::string& source = file.data;
  const auto old_main = find_main(source);
  if (!old_main) throw UsageError("the decoder's source has no function main");
  std::string out = source;
  // Only the real main may end without a return.
  if (!old_main->ends_with_return) out.insert(old_main->closing_brace, "return 0;");
  out = definitions(flags) + "#define main main_\n" + out + "#undef main\n";
  const bool c_language = file.name == c_file;
  const auto include = [&](const std::string& header) {
    const std::string line = "#include<" + (c_language ? header + ".h>" : "c" + header + ">");
    if (!contains(source, line)) out += line + "\n";
  };
  include("stdio");
  std::string start = R"(char o[99];snprintf(o,99,"%s.raw",v[1]);)";
  if (solid_bytes) {
    include("stdlib");
    if (c_language) out += c_splitter(*solid_bytes);
    start = c_language ? R"(char o[]="0";atexit(split_);)" : split_at_exit(*solid_bytes);
  }
  return out + "int main(int c,char**v){if(c!=2)return 2;" + start +
         call_old_main(command, old_main->takes_arguments) + "}\n";
}

std::string perl_literal(const std::string& word) {
  return "'" + replace_all(replace_all(word, "\\", "\\\\"), "'", "\\'") + "'";
}

// The script keeps its first line, which may hold switches. `system""` flushes all open files.
std::string wrapped_perl(std::string script, const Strings& command,
                         const SolidBytes& solid_bytes) {
  const Strings arguments = spelt_arguments(command, "$i", "$o", perl_literal);
  std::string start = fmt::format("BEGIN{{my$i=shift;my$o={};", solid_bytes ? "0" : R"("$i.raw")");
  if (std::ranges::count(arguments, "$i") == 0) start += R"(open STDIN,"<",$i;)";
  if (std::ranges::count(arguments, "$o") == 0) start += R"(open STDOUT,">",$o;)";
  start += "@ARGV=(" + join(arguments, ",") + ")}";
  if (solid_bytes)
    start += R"(END{local$?;system"";open my$f,"<",0;my$i;for my$n()" + length_list(*solid_bytes) +
             R"(){read$f,my$d,$n;open my$g,">",++$i.".raw";syswrite$g,$d}unlink 0})";
  return script.insert(script.starts_with("#!") ? script.find('\n') + 1 : 0, start);
}

// The file of a decoder that is one Perl script, and the command from that script on.
std::optional<Strings> perl_command(const PackedProgram& decoder) {
  if (decoder.files.size() != 1 || !decoder.recipe.build.empty()) return std::nullopt;
  const Strings& command = decoder.recipe.command;
  const ZipEntry& script = decoder.files[0];
  const auto is_script = [&](const fs::path& word) {
    return word.lexically_normal() == script.name;
  };
  if (fs::path(command[0]).filename() == "perl" && command.size() > 1 && is_script(command[1]))
    return Strings(command.begin() + 1, command.end());
  const std::string first_line = script.data.substr(0, script.data.find('\n'));
  if (is_script(command[0]) && first_line.starts_with("#!") && contains(first_line, "perl"))
    return command;
  return std::nullopt;
}

PackedProgram source_with_main(PackedProgram decoder, const std::string& file, bool has_main,
                               const SolidBytes& solid_bytes) {
  Strings flags = script_flags(decoder, file);
  std::erase_if(decoder.files, [](const ZipEntry& one) { return one.name == "build"; });
  ZipEntry& source = *std::ranges::find(decoder.files, file, &ZipEntry::name);
  source.data = has_main ? definitions(flags) + source.data
                         : wrapped_source(source, flags, decoder.recipe.command, solid_bytes);
  std::erase_if(flags, [](const std::string& flag) {
    return flag.starts_with("-D") || (flag.starts_with("-W") && !contains(flag, ","));
  });
  decoder.recipe = {.build = compile_command(file, flags),
                    .command = {"./decode", "{input}"},
                    .added = decoder.recipe.added};
  return decoder;
}

PackedProgram single_file(const PackedProgram& decoder, const Rules& rules,
                          const SolidBytes& solid_bytes) {
  const bool has_main = has_own_main(decoder, rules);
  if (has_main && solid_bytes)
    throw UsageError("a decoder that names its own output cannot be made solid");
  if (decoder.find(cpp_file)) return source_with_main(decoder, cpp_file, has_main, solid_bytes);
  if (rules.packers.empty())
    throw UsageError(
        fmt::format("the rules {} need the decoder as one file of C++ source, and its manifest "
                    "has no such decoder.source; add it, or use --rules ltcb",
                    rules.terms.name));
  if (decoder.find(c_file)) return source_with_main(decoder, c_file, has_main, solid_bytes);
  if (const auto command = perl_command(decoder)) {
    const std::string& script = decoder.files[0].data;
    return {{.command = {"perl", perl_file, "{input}"}},
            {{perl_file, has_main ? script : wrapped_perl(script, *command, solid_bytes)}}};
  }
  if (has_main && decoder.files.size() == 1 && decoder.files[0].data.starts_with("\177ELF"))
    return {{.command = {"./decode", "{input}"}}, {{"decode", decoder.files[0].data, true}}};
  throw UsageError(fmt::format(
      "the rules {} need a decoder of one file: a decoder.source in C or C++, a Perl script, or an "
      "executable with no libraries of its own that takes just {{input}} and has a decode_output",
      rules.terms.name));
}

}  // namespace

std::string own_main_file(const Recipe& program) {
  if (!program.build.empty()) return program.build[0] == "cc" ? c_file : cpp_file;
  return program.command.at(0) == "perl" ? perl_file : "decode";
}

bool has_own_main(const PackedProgram& decoder, const Rules& rules) {
  const Recipe& recipe = decoder.recipe;
  const Strings command = perl_command(decoder).value_or(recipe.command);
  return !rules.packers.empty() && recipe.output && command.size() == 2 && command[1] == "{input}";
}

PackedProgram with_own_main(PackedProgram decoder, const std::string& name, const Rules& rules,
                            const std::optional<std::vector<uint64_t>>& solid_bytes) try {
  const auto output = has_own_main(decoder, rules) ? decoder.recipe.output : std::nullopt;
  decoder = single_file(decoder, rules, solid_bytes);
  decoder.recipe.output = output;
  if (const auto fault = own_main_fault(decoder.recipe, rules)) throw UsageError(*fault);
  return decoder;
} catch (const UsageError& error) {
  throw UsageError(name + ": " + error.what());
}

std::string restored_name(size_t index, bool solid) {
  return (solid ? std::to_string(index + 1) : data_file_name(index)) + ".raw";
}

std::optional<std::string> own_main_fault(const Recipe& program, const Rules& rules) {
  const bool any_form = !rules.packers.empty();
  const std::string file = any_form ? own_main_file(program) : cpp_file;
  Recipe wanted{.build = program.build, .command = {"./decode", "{input}"}, .added = program.added};
  if (file == perl_file) wanted.command = {"perl", perl_file, "{input}"};
  if (any_form) wanted.output = program.output;
  if (program != wanted) return "the decoder must be run on a data file's name and no other way";
  if (any_form && !program.added.empty())
    return fmt::format("the decoder needs {}, but under these rules it may read only its data",
                       printable(added_label(program.added[0])));
  if (any_form && program.build.empty()) return std::nullopt;
  const Strings start = compile_command(file, {});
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
