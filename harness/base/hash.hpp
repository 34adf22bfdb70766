// SHA-1 and SHA-256, in lower-case hex.
#pragma once

#include <memory>

#include "harness/base/files.hpp"

struct evp_md_ctx_st;

namespace packscore {

struct Digest {
  uint64_t bytes = 0;
  std::string sha1;
  std::string sha256;
  bool operator==(const Digest&) const = default;
};

class Hasher {
 public:
  Hasher();
  void add(std::string_view data);
  Digest finish();

 private:
  using Context = std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)>;
  Context sha1_;
  Context sha256_;
  uint64_t bytes_ = 0;
};

Digest hash_text(std::string_view data);
Digest hash_file(const fs::path& path);
// Appends a file's bytes, and nothing else about it, to `to`. Gives the digest of what was copied.
Digest copy_and_hash(const fs::path& from, File& to);

}  // namespace packscore
