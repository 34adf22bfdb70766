// A thread of the command that is stopped in a system call.
#pragma once

#include <sys/uio.h>

#include <algorithm>
#include <climits>
#include <optional>

#include "harness/launcher/calls.hpp"
#include "harness/launcher/system.hpp"

namespace packscore {

struct Caller {
  Caller(int thread, uint32_t architecture, uint64_t number, const auto& values)
      : id(thread),
        call(identify_call(architecture, number)),
        narrow((architecture & __AUDIT_ARCH_64BIT) == 0) {
    for (size_t i = 0; i < arguments.size(); ++i)
      arguments[i] = narrow ? uint32_t(values[i]) : values[i];
  }

  int id;
  Call call;
  bool narrow;  // a 32-bit program
  std::array<uint64_t, 6> arguments{};

  [[nodiscard]] int integer(size_t index) const { return int(arguments[index]); }

  bool read(uint64_t address, void* to, size_t bytes) const {
    const iovec local{to, bytes};
    const iovec remote{reinterpret_cast<void*>(address), bytes};
    return process_vm_readv(id, &local, 1, &remote, 1, 0) == ssize_t(bytes);
  }

  bool write(uint64_t address, void* from, size_t bytes) const {
    const iovec local{from, bytes};
    const iovec remote{reinterpret_cast<void*>(address), bytes};
    return process_vm_writev(id, &local, 1, &remote, 1, 0) == ssize_t(bytes);
  }

  // The string to which an argument points.
  [[nodiscard]] std::optional<std::string> text(size_t index) const {
    std::string text;
    std::array<char, 256> piece;  // pieces are aligned, so that none runs into an unmapped page
    while (text.size() < PATH_MAX) {
      const uint64_t address = arguments[index] + text.size();
      const size_t bytes = piece.size() - address % piece.size();
      if (!read(address, piece.data(), bytes)) break;
      const size_t length = strnlen(piece.data(), bytes);
      text.append(piece.data(), length);
      if (length < bytes) return text;
    }
    return std::nullopt;
  }

  // The link in /proc for one of its descriptors, or for its working folder.
  [[nodiscard]] std::string link_for(int descriptor) const {
    return proc_path(id, descriptor == AT_FDCWD ? "cwd" : "fd/" + std::to_string(descriptor));
  }

  // A path by which the launcher reaches what the caller means by `name` in `folder`.
  [[nodiscard]] std::string reach(int folder, const std::string& name) const {
    if (name.empty()) return link_for(folder);
    if (name[0] != '/') return link_for(folder) + "/" + name;
    constexpr std::string_view own = "/proc/self/";
    return name.starts_with(own) ? proc_path(id, name.substr(own.size())) : name;
  }
};

}  // namespace packscore
