#include "harness/base/hash.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <openssl/evp.h>

#include <array>

#include "harness/base/error.hpp"

namespace packscore {
namespace {

void check(int result) {
  if (result != 1)
    throw Failure("OpenSSL cannot compute SHA-1 and SHA-256; check its configuration");
}

std::string finish_hex(EVP_MD_CTX* context) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> value{};
  unsigned length = 0;
  check(EVP_DigestFinal_ex(context, value.data(), &length));
  std::string hex;
  for (unsigned i = 0; i < length; ++i) hex += fmt::format("{:02x}", value[i]);
  return hex;
}

}  // namespace

Hasher::Hasher()
    : sha1_(EVP_MD_CTX_new(), EVP_MD_CTX_free), sha256_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  check(EVP_DigestInit_ex(sha1_.get(), EVP_sha1(), nullptr));
  check(EVP_DigestInit_ex(sha256_.get(), EVP_sha256(), nullptr));
}

void Hasher::add(std::string_view data) {
  check(EVP_DigestUpdate(sha1_.get(), data.data(), data.size()));
  check(EVP_DigestUpdate(sha256_.get(), data.data(), data.size()));
  bytes_ += data.size();
}

Digest Hasher::finish() { return {bytes_, finish_hex(sha1_.get()), finish_hex(sha256_.get())}; }

Digest hash_text(std::string_view data) {
  Hasher hasher;
  hasher.add(data);
  return hasher.finish();
}

Digest hash_file(const fs::path& path) {
  Hasher hasher;
  File(path, O_RDONLY).read_all([&](std::string_view piece) { hasher.add(piece); });
  return hasher.finish();
}

Digest copy_and_hash(const fs::path& from, File& to) {
  Hasher hasher;
  File(from, O_RDONLY).read_all([&](std::string_view piece) {
    hasher.add(piece);
    to.write(piece);
  });
  return hasher.finish();
}

}  // namespace packscore
