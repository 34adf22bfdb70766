// Writes wiki-like XML of any length, as `sample` starts it, to stand in for enwik9 in size.
#include <cstdio>
#include <cstdlib>

#include "harness/corpus/sample.hpp"

int main(int argc, char** argv) {
  if (argc != 2) return fputs("usage: wiki_block BYTES > FILE\n", stderr), 2;
  const std::string text =
      packscore::generate_sample_file("wiki.xml", strtoull(argv[1], nullptr, 10));
  return fwrite(text.data(), 1, text.size(), stdout) == text.size() && fflush(stdout) == 0 ? 0 : 1;
}
