#include "harness/package/packer.hpp"

#include <fmt/format.h>

#include <optional>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"
#include "harness/package/cpp_passes.hpp"

namespace packscore {
namespace {

// What one of these takes out gives the others more to do in the next round. Each erases whole
// ranges, with any edit that an earlier one made there.
void prune(Code& code, const Symbols& symbols) {
  inline_constants(code, symbols);
  fold_branches(code);
  drop_unused(code, symbols);
}

class Packer {
 public:
  Packer(const std::string& source, const Strings& keep)
      : code_(lex_code(source)), keep_(keep.begin(), keep.end()) {}

  void leave_out(const Strings& constants, const Strings& messages) {
    const Names missing = turn_off(code_, {constants.begin(), constants.end()});
    if (!missing.empty())
      throw UsageError(
          fmt::format("decoder.pack.omit names {0}, but the source has no "
                      "`constexpr bool {0} = true`",
                      *missing.begin()));
    blank_messages(code_, {messages.begin(), messages.end()});
    settle();
  }

  std::string squeeze() {
    run(drop_checks);
    while (run(prune)) continue;
    run(drop_local_const);
    run(drop_braces);
    run(gather_includes);
    run(join_neighbours);
    run(shorten_literals);
    run(shorten_names);
    const std::string text = code_.text({0, code_.size()});
    return text + (text.ends_with('\n') ? "" : "\n");
  }

 private:
  // These give whether the code changed.
  bool run(void (*pass)(Code&)) {
    pass(code_);
    return settle();
  }

  bool run(void (*pass)(Code&, const Symbols&)) {
    if (!symbols_) symbols_.emplace(code_, keep_);
    pass(code_, *symbols_);
    return settle();
  }

  bool settle() {
    if (!code_.has_edits()) return false;
    code_ = code_.edited();
    symbols_.reset();
    return true;
  }

  Code code_;
  Names keep_;
  std::optional<Symbols> symbols_;
};

// The macros that flags define, and the names in their values.
Strings names_in_flags(const Strings& flags) {
  Strings names;
  for (const std::string& flag : flags)
    if (flag.starts_with("-D"))
      for (const Token& token : lex_code(flag.substr(2))) names.push_back(token.text);
  return names;
}

}  // namespace

std::string pack_source(const std::string& source, const PackSpec& spec,
                        const std::string& preset) {
  Packer packer(source, spec.keep);
  const auto omitted = spec.omit.find(preset);
  packer.leave_out(omitted == spec.omit.end() ? Strings() : omitted->second, spec.messages);
  return packer.squeeze();
}

std::string packed_source(const std::string& joined, const Compressor& compressor) {
  const DecoderSpec& decoder = compressor.decoder;
  if (!decoder.pack) return joined;
  PackSpec spec = *decoder.pack;
  for (const std::string& name : names_in_flags(decoder.flags)) spec.keep.push_back(name);
  try {
    return pack_source(joined, spec, compressor.preset);
  } catch (const UnclearCode& unclear) {
    fmt::print(stderr, "Note: the decoder of {} is only stripped, not squeezed: {}\n",
               printable(compressor.name), unclear.cause);
    return joined;
  } catch (const UsageError& error) {
    throw UsageError(compressor.name + ": " + error.what());
  }
}

Compressor for_every_preset(Compressor compressor) {
  if (compressor.decoder.pack) compressor.decoder.pack = {compressor.decoder.pack->keep, {}, {}};
  return compressor;
}

}  // namespace packscore
