// The program `pac`, on the native engine.
#include "compressors/pac/lane_codec.hpp"
#include "compressors/pac/native_engine.hpp"

namespace packscore::pac {
namespace {

Isa parse_isa(const std::string& name) {
  if (name == "auto") return widest_isa();
  // In the order of `Isa`.
  constexpr const char* names[] = {"scalar", "avx2", "avx512"};
  const auto* found = std::ranges::find(names, name);
  if (found == std::end(names))
    throw UsageError("'" + name + "' is not auto, avx512, avx2 or scalar");
  const auto isa = Isa(found - names);
  if (isa > widest_isa())
    throw UsageError("this CPU has no " + name + "; use auto, which gives the same bytes");
  return isa;
}

class NativeCodec : public LaneCodec {
 public:
  [[nodiscard]] Format format() const override { return pac::format; }
  [[nodiscard]] std::string description() const override {
    return "PAC: a neural compressor that trains an individual-mix network as it codes";
  }
  [[nodiscard]] std::vector<std::string> presets() const override {
    return {"default", "paper", "best"};
  }

  std::vector<Option> options() override {
    std::vector<Option> all = LaneCodec::options();
    all.push_back({"--no-network", "",
                   "For default: code by the hints alone, to show what the network gains",
                   [this](const std::string&) { hide_network(); }});
    all.push_back({"--isa", "ISA", "auto, avx512, avx2 or scalar; all give the same bytes",
                   [this](const std::string& name) { isa_ = parse_isa(name); }, true});
    return all;
  }

  [[nodiscard]] Bytes encode_block(ByteSpan raw, const BlockContext& context) const override {
    return encode_with(raw, context, engine(context));
  }

  [[nodiscard]] Bytes decode_block(ByteSpan payload, size_t raw_bytes,
                                   const BlockContext& context) const override {
    return decode_with(payload, raw_bytes, context, engine(context));
  }

 private:
  [[nodiscard]] ModelMaker engine(const BlockContext& context) const {
    return [&](Lanes& lanes) { return make_native_engine(lanes, isa_, context.threads); };
  }

  Isa isa_ = widest_isa();
};

}  // namespace
}  // namespace packscore::pac

int main(int argc, char** argv) {
  packscore::pac::NativeCodec codec;
  return packscore::run_command_line(argc, argv, codec);
}
