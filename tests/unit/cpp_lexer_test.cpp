// The C++ lexer, and the stripping and joining of source that rest on it.
#include "harness/package/cpp_lexer.hpp"

#include <doctest/doctest.h>

#include <map>
#include <random>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"
#include "harness/package/join_source.hpp"

using namespace packscore;

namespace {

// The tokens, with a space after each.
std::string tokens_of(std::string_view source) {
  std::string text;
  for (const Tokens& line : lex_lines(source))
    for (const Token& token : line) text += token.text + ' ';
  return text;
}

// Joins main.cpp.
std::string joined(const std::map<std::string, std::string>& files) {
  const TempFolder folder;
  for (const auto& [name, text] : files) write_file(folder.path() / name, text);
  return join_source(folder.path() / "main.cpp", {});
}

}  // namespace

TEST_CASE("numbers keep their separators, exponents and suffixes") {
  CHECK(tokens_of("1'000'000+0x1p-4f-.5e+3_km") == "1'000'000 + 0x1p-4f - .5e+3_km ");
  CHECK(tokens_of("case 1:'/'") == "case 1 : '/' ");
}

TEST_CASE("a literal hides comments and quotes") {
  CHECK(tokens_of(R"(u8"//\""sv L'"' '\\' x)") == R"(u8"//\""sv L'"' '\\' x )");
  CHECK(tokens_of("LR\"x()\" /*\\\n)x\"; // y") == "LR\"x()\" /*\\\n)x\" ; ");
  CHECK(tokens_of("BAR\"(\" // )\"") == "BAR \"(\" ");
}

TEST_CASE("a backslash joins lines within a word, an operator and a comment") {
  CHECK(tokens_of("ma\\\nin +\\ \n+ // gone \\\n too\nx /\\\n* y *\\\n/") == "main ++ x ");
  CHECK(strip_source("#define A\\\n(x) x\n#define B \\\n(x)\n") ==
        "#define A(x)x\n#define B (x)\n");
}

TEST_CASE("a header's name is one token") {
  CHECK(strip_source("# include <a//it's.h> // x\n") == "#include<a//it's.h>\n");
  CHECK(strip_source("#if __has_include( <a//b> )\n") == "#if __has_include(<a//b>)\n");
}

TEST_CASE("a quote with no partner ends at its line") {
  CHECK(strip_source("#error don't\nint a; // it's gone\n") == "#error don't\nint a;\n");
}

TEST_CASE("stripping keeps the spaces that tell tokens apart") {
  CHECK(strip_source("\xef\xbb\xbf int a = b - -c / *d + 0xe + 1 ;\r\n") ==
        "int a=b- -c/ *d+0xe +1;\n");
  CHECK(strip_source("case 1 ... 5: a/**/b") == "case 1 ... 5:a b\n");
}

TEST_CASE("stripping keeps the spaces that a macro puts in a string") {
  CHECK(strip_source("#define T(x) S(x)\n#define S(x) #x\nf( T(a + (b)), c + d );") ==
        "#define T(x)S(x)\n#define S(x)#x\nf(T(a + (b)),c+d);\n");
}

TEST_CASE("stripping any run of tokens leaves the same tokens") {
  const Strings pieces =
      split("a R u8 1 0xe 1. .5 . ... + ++ - -> > >> = < <= / * & % : :: 'x' \"y\" ( ) [ ; ,", ' ');
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string source;
    for (int i = 0; i < 6; ++i) source += pieces[random() % pieces.size()] + " \n"[random() % 2];
    CAPTURE(source);
    REQUIRE(tokens_of(strip_source(source)) == tokens_of(source));
  }
}

TEST_CASE("a quoted include that is not the project's is left to the compiler") {
  CHECK(joined({{"main.cpp", "#include \"stdio.h\"\n#include\"a.h\"\n"}, {"a.h", "int a;"}}) ==
        "#include \"stdio.h\"\nint a;\n");
}

TEST_CASE("a file with #pragma once is joined once, unless its first copy may be skipped") {
  const std::string header = "#pragma once\nint a;";
  CHECK(joined({{"main.cpp", "#include \"a.h\"\n#if X\n#include \"a.h\"\n#endif"},
                {"a.h", header}}) == "int a;\n#if X\n#endif\n");
  CHECK(joined(
            {{"main.cpp", "#if X\n#include \"a.h\"\n#endif\n#include \"a.h\""}, {"a.h", header}}) ==
        "#if X\n#define PACKSCORE_ONCE_1\nint a;\n#endif\n"
        "#ifndef PACKSCORE_ONCE_1\n#define PACKSCORE_ONCE_1\nint a;\n#endif\n");
}

TEST_CASE("a file may include itself only behind a guard") {
  CHECK(joined({{"main.cpp", "#ifndef A\n#define A\n#include \"main.cpp\"\n#endif"}}) ==
        "#ifndef A\n#define A\n#endif\n");
  CHECK_THROWS_AS(joined({{"main.cpp", "#include \"main.cpp\""}}), UsageError);
}
