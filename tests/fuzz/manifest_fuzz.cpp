// The input is tried as every kind of manifest. Each may only load or be refused.
#include <fcntl.h>

#include "harness/base/error.hpp"
#include "harness/corpus/corpus.hpp"
#include "harness/gate/baseline.hpp"
#include "harness/reproduce/table.hpp"

using namespace packscore;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const TempFolder folder;
  const std::string path = folder.path() / "manifest.json";
  File(path, O_WRONLY | O_CREAT | O_TRUNC).write({reinterpret_cast<const char*>(data), size});
  const std::vector<std::function<void()>> readers{
      [&] { resolve_spec(path); }, [&] { resolve_spec(path + ":level"); },
      [&] { read_corpus_manifest(path); }, [&] { load_table(path); }, [&] { load_baseline(path); }};
  for (const auto& read : readers) {
    try {
      read();
    } catch (const UsageError&) {
    }
  }
  return 0;
}
