// What the packer makes of small sources. tests/cli/test_packer.py builds and runs larger ones.
#include "harness/package/packer.hpp"

#include <doctest/doctest.h>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"
#include "harness/package/cpp_code.hpp"

using namespace packscore;

namespace {

std::string packed(const std::string& source, const PackSpec& spec = {}) {
  return trim(pack_source(source, spec, "fast"));
}

// Of a source that is the body of main, without that frame.
std::string packed_body(const std::string& body) {
  const std::string text = packed("int main(){" + body + "}");
  return text.substr(11, text.size() - 12);
}

}  // namespace

TEST_CASE("locals are named by their depth, so like code comes out the same") {
  CHECK(packed("int twice(int value){int sum=value+value;return sum;}"
               "int main(int count,char**){int result=twice(count);return result;}") ==
        "int h(int t){int i=t+t;return i;}int main(int t,char**){int i=h(t);return i;}");
}

TEST_CASE("a local may share its spelling with a library's member or a global") {
  CHECK(packed_body("int size=text.size();use(size,std::size(text),::size);") ==
        "int t=text.size();use(t,std::size(text),::size);");
  CHECK(packed_body("for(int row:row)use(row);use(row);") == "for(int t:row)use(t);use(row);");
}

TEST_CASE("an expression is not taken for a declaration") {
  for (const char* body : {"ready&&start();", "archive&value;", "if(mask&flags[0])use(flags);",
                           "use(a*b,c<d,e>f);", "Pair{a*b,c};", "delete items;"})
    CHECK(packed_body(body) == body);
}

TEST_CASE("a member's initialiser names the member, not the parameter") {
  CHECK(packed("struct Box{int side;Box(int side):side(side){}};int main(){return Box(1).side;}") ==
        "struct h{int m;h(int t):m(t){}};int main(){return h(1).m;}");
}

TEST_CASE("names that a library, a macro or the manifest may know stay") {
  const std::string text = packed(
      "#define TWICE by_macro*2\n#define FIELD(s,f)s.f\n"
      "extern \"C\" int linked(){return 0;}int declared(int);int by_macro,asked,binary;"
      "struct Sink:std::streambuf{int pbackfail(int){return 0;}};struct P{int in_argument;};"
      "int main(){P p;Sink s;return TWICE+asked+FIELD(p,in_argument)+ios::binary+binary;}",
      {{"asked"}, {}, {}});
  for (const char* part : {"linked(", "declared(", "by_macro,asked,binary;", "pbackfail(",
                           "int in_argument;", "ios::binary"})
    CHECK_MESSAGE(contains(text, part), part, " is not in ", text);
}

TEST_CASE("a name stays if one of its uses may belong to a header that the packer does not know") {
  CHECK(packed("enum class Call{kill,other};int main(){return kill(Call::kill,Call::other);}") ==
        "enum class h{kill,m};int main(){return kill(h::kill,h::m);}");
  CHECK(
      packed("#include<zlib.h>\nstruct Own{int next_in;};int main(){Own own;stream.next_in=0;}") ==
      "#include<zlib.h>\nstruct h{int next_in;};int main(){h t;stream.next_in=0;}");
}

TEST_CASE("constants become literals of their own type, unless their address is taken") {
  CHECK(packed("constexpr int a=2,b=a*3;constexpr uint32_t c=7;constexpr float d=1,e=0.50F;"
               "int main(){use(b,c,d,e);}") == "int main(){use(6,7u,1.f,.5f);}");
  CHECK(packed("constexpr int a=1,b=2,c=3;int main(){use(a,&b,c);}") ==
        "constexpr int h=2;int main(){use(1,&h,3);}");
}

TEST_CASE("constants of one spelling and two values stay") {
  CHECK(packed("namespace a{constexpr int n=1;}namespace b{constexpr int n=2;}"
               "int main(){return a::n+b::n;}") ==
        "namespace m{constexpr int h=1;}namespace g{constexpr int h=2;}"
        "int main(){return m::h+g::h;}");
}

TEST_CASE("what nothing mentions goes, unless making it does something") {
  CHECK(packed("int leaf(){return leaf();}int dead(){return leaf();}struct Unused{};"
               "int started=start();int main(){}") == "int h=start();int main(){}");
}

TEST_CASE("a preset's package drops the code behind its constants, and the messages") {
  const std::string source =
      "constexpr bool with_slow=true;void slow(){work();}"
      "int main(){check(ok(\"kept\"),\"a long\" \" text\");if(with_slow&&asked)slow();else "
      "fast();}";
  CHECK(packed(source, {{}, {"check"}, {{"fast", {"with_slow"}}}}) ==
        "int main(){check(ok(\"kept\"),\"\");fast();}");
  CHECK(contains(packed(source, {{}, {}, {{"other", {"with_slow"}}}}), "work()"));
  CHECK_THROWS_AS(packed(source, {{}, {}, {{"fast", {"with_typo"}}}}), UsageError);
}

TEST_CASE("folding a branch keeps each else with its if") {
  CHECK(packed_body("if(a)if(false)b();else if(c)d();else e();else f();") ==
        "if(a){if(c)d();else e();}else f();");
  CHECK(packed_body("if(a){if(b)c();}else d();") == "if(a){if(b)c();}else d();");
  CHECK(packed_body("if(false&&a||b)c();") == "if(false&&a||b)c();");
}

TEST_CASE("const stays where a constant expression may need it") {
  CHECK(packed_body("const int n=4,m=5;int row[n];const int k=row[0];use(k,m);") ==
        "const int t=4,i=5;int e[t];int n=e[0];use(n,i);");
}

TEST_CASE("strings are joined unless an escape would run on") {
  CHECK(packed_body(R"(use("a" "b","\x1" "2","\1" "2");)") == R"(use("ab","\x1" "2","\1" "2");)");
}

TEST_CASE("source that the packer cannot follow is refused") {
  for (const char* source : {"#define GET(x) get_##x\n", "#define BEGIN {\n",
                             "#if A\nint f(){\n#else\nint g(){\n#endif\n}",
                             "int main(){puts(__func__);}", "int main(){if}"})
    CHECK_THROWS_AS(packed(source), UnclearCode);
}
