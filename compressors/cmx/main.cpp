// The program `cmx`: its presets and options, and the encoder.

#include "compressors/cmx/memory_plan.hpp"
#include "compressors/cmx/survey.hpp"
#include "compressors/common/codec.hpp"
#include "compressors/common/range_encoder.hpp"
#include "decoders/cmx/decoder.hpp"

namespace packscore::cmx {
namespace {

constexpr int report_bytes = 4096;

constexpr const char* kind_names[] = {"text",         "records",      "image",
                                      "byte_samples", "word_samples", "hex_float_samples"};

class BitEncoder {
 public:
  int bit(int chance, int value) {
    range.encode(value ? 0 : chance, value ? chance : chance_scale - chance, chance_scale);
    return value;
  }

  // The inverse of `read_plan`.
  void write_plan(const Plan& plan) {
    number(plan.thorough, 1);
    number(plan.table_units - 1, table_bits);
    number(plan.set_count - 1, set_count_bits);
    for (const Segment& segment : plan.segments) {
      number(1, 1);
      number(segment.length, length_bits);
      number(segment.kind, kind_bits);
      number(segment.width - 1, width_bits);
      number(segment.channels - 1, channel_bits);
    }
    number(0, 1);
  }

  RangeEncoder range;

 private:
  void number(int value, int bits) {
    while (bits--) bit(chance_scale / 2, value >> bits & 1);
  }
};

class CmxCodec final : public Codec {
 public:
  [[nodiscard]] Format format() const override { return cmx::format; }
  [[nodiscard]] std::string description() const override {
    return "cmx: bitwise context mixing, for the smallest archives at about 20 KB a second";
  }
  [[nodiscard]] std::vector<std::string> presets() const override { return {"default", "best"}; }

  void use_preset(const std::string& preset) override {
    memory_ = preset == "best" ? MemoryPlan{true, best_memory_bytes} : MemoryPlan{};
  }

  std::vector<Option> options() override {
    return {
        {"--max-memory", "SIZE",
         "Limit for encoder and decoder, from 128MiB (best: 256MiB); 2GiB (best: 3GB) unless given",
         [this](const std::string& text) {
           memory_.max_memory_bytes = parse_size(text, memory_.least_bytes(), most_memory_bytes);
         }},
        {"--bare", "", "One block with no signature and no checksums, as in a contest entry",
         [this](const std::string&) { bare_ = true; }, true},
        {"--isa", "ISA", "auto or portable; both give the same bytes",
         [this](const std::string& name) {
           if (name != "auto" && name != "portable")
             throw UsageError("'" + name + "' is neither auto nor portable");
           use_avx2_ = name == "auto" && has_avx2();
         },
         true},
    };
  }

  // It has a better model of samples than their filter is.
  [[nodiscard]] Framing framing() const override {
    return {.filter_samples = false, .largest_block_bytes = memory_.block_bytes(), .bare = bare_};
  }

  [[nodiscard]] Bytes encode_block(ByteSpan raw, const BlockContext& context) const override {
    const Plan plan{memory_.thorough, memory_.table_units(raw.size()), memory_.set_count(),
                    find_segments(raw)};
    Bytes ordered(raw.begin(), raw.end());
    swap_little_endian(plan, ordered.data());
    BitEncoder encoder;
    encoder.write_plan(plan);
    const auto encode_bit = [&](int chance, int position, int shift) {
      if (position % report_bytes == 0 && shift == 0)
        context.progress(position, encoder.range.bytes_so_far());
      return encoder.bit(chance, ordered[position] >> shift & 1);
    };
    run_model(plan, encode_bit, use_avx2_);
    return encoder.range.finish();
  }

  [[nodiscard]] Bytes decode_block(ByteSpan payload, size_t raw_bytes,
                                   const BlockContext& context) const override {
    BlockDecoder decoder(payload);
    if (!bare_) decoder.expect(raw_bytes);
    return decoder.decode(use_avx2_, [&](int position) {
      if (position % report_bytes == 0) context.progress(position, decoder.range.position);
    });
  }

  // One range code holds all segments, so their coded sizes are not known apart.
  [[nodiscard]] BlockReport inspect_block(ByteSpan payload, size_t raw_bytes) const override {
    const Plan plan = BlockDecoder(payload).plan;
    Component model{"model", raw_bytes, payload.size(), {{"segments", plan.segments.size()}}};
    for (const char* name : kind_names) model.counts.emplace_back(name + std::string("_bytes"), 0);
    std::string layout;
    for (const Segment& segment : plan.segments) {
      model.counts[1 + segment.kind].second += segment.length;
      layout += (layout.empty() ? "" : ", ") + std::to_string(segment.length) + ' ' +
                kind_names[segment.kind];
      if (segment.kind != text_kind) layout += " of width " + std::to_string(segment.width);
    }
    return {{model},
            {{"preset", plan.thorough ? "\"best\"" : "\"default\""},
             {"table_bytes", std::to_string(plan.table_units * unit_bytes)},
             {"layout", '"' + layout + '"'}}};
  }

 private:
  MemoryPlan memory_;
  bool bare_ = false, use_avx2_ = has_avx2();
};

}  // namespace
}  // namespace packscore::cmx

int main(int argc, char** argv) {
  packscore::cmx::CmxCodec codec;
  return packscore::run_command_line(argc, argv, codec);
}
