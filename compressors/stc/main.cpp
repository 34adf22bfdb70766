

#include "compressors/common/codec.hpp"
#include "compressors/stc/decoder.hpp"
#include "compressors/stc/digit_split.hpp"
#include "compressors/stc/encoder.hpp"

namespace packscore::stc {
namespace {

// By DigitSplit. All but the last are presets too.
const std::vector<std::string> split_names{"no-split",  "raw-digits", "pack-only",
                                           "sort-only", "paper",      "modelled"};

ProgressReport report_to(const BlockContext& context) {
  return [&context](size_t done_bytes) { context.progress(done_bytes, 0); };
}

class StcCodec final : public Codec {
 public:
  [[nodiscard]] Format format() const override { return stc::format; }
  [[nodiscard]] std::string description() const override {
    return "Block-sorting compressor: digit split, BWT and M03-style count coding";
  }
  [[nodiscard]] std::vector<std::string> presets() const override {
    return {"default", "paper", "no-split", "raw-digits", "pack-only", "sort-only"};
  }
  [[nodiscard]] Framing framing() const override { return {.published = published_}; }
  [[nodiscard]] bool parallel_blocks() const override { return true; }

  void use_preset(const std::string& preset) override {
    const auto name = std::ranges::find(split_names, preset);
    published_ = name != split_names.end();
    split_.reset();
    if (published_) split_ = DigitSplit(name - split_names.begin());
  }

  std::vector<Option> options() override {
    return {{"--digits", "WAY", "Overrule the preset: modelled (split off and mixed), or in-place",
             [this](const std::string& way) {
               if (way != "modelled" && way != "in-place")
                 throw UsageError("'" + way + "' is neither modelled nor in-place");
               split_ = way == "modelled" ? DigitSplit::modelled : DigitSplit::none;
             }}};
  }

  [[nodiscard]] Bytes encode_block(ByteSpan raw, const BlockContext& context) const override {
    if (published_) return stc::encode_block(raw, {*split_}, context.threads, report_to(context));
    return encode_default_block(raw, split_, context.threads, report_to(context));
  }

  [[nodiscard]] Bytes decode_block(ByteSpan payload, size_t raw_bytes,
                                   const BlockContext& context) const override {
    return decode_block_in_threads(payload, raw_bytes, context.threads, report_to(context));
  }

  [[nodiscard]] BlockReport inspect_block(ByteSpan payload, size_t raw_bytes) const override {
    const BlockLayout layout = read_layout(payload, raw_bytes);
    const std::vector<std::string> names = component_names(layout.split);
    BlockReport report{{}, {{"digit_split", '"' + split_names[size_t(layout.split)] + '"'}}};
    for (size_t index = 0; index < names.size(); ++index) {
      const CodedComponent& component = layout.components[index];
      report.components.push_back({names[index], component.raw_bytes, component.coded.size()});
    }
    if (!layout.repeats.empty())
      report.components.push_back({"repeats",
                                   raw_bytes - layout.components[0].raw_bytes,
                                   0,
                                   {{"count", layout.repeats.size()}}});
    return report;
  }

 private:
  bool published_ = false;           // whether to apply only the paper's transform
  std::optional<DigitSplit> split_;  // empty: chosen for each block
};

}  // namespace
}  // namespace packscore::stc

int main(int argc, char** argv) {
  packscore::stc::StcCodec codec;
  return packscore::run_command_line(argc, argv, codec);
}
