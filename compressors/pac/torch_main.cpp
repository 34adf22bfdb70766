// The program `pac-torch`: the paper's model on libtorch, whose sums depend on the library, the
// device and the threads. A block therefore starts with a stamp of where it was made.
#include <array>

#include "compressors/pac/lane_codec.hpp"
#include "compressors/pac/torch_engine.hpp"

namespace packscore::pac {
namespace {

// In the order of `Device`.
constexpr const char* device_names[] = {"cpu", "cuda"};
constexpr int most_threads = 255;

struct Stamp {
  Device device = Device::cpu;
  int threads = 1;
  std::pair<int, int> version = torch_version();
  // The running CRC-32 of the frequencies after the first prediction, the second and the last. The
  // first two show at once that a forward pass or a learning step comes out differently.
  std::array<uint32_t, 3> checks{};

  [[nodiscard]] Bytes write() const {
    Bytes bytes{uint8_t(device), uint8_t(threads), uint8_t(version.first), uint8_t(version.second)};
    for (const uint32_t check : checks)
      for (int shift = 0; shift < 32; shift += 8) bytes.push_back(check >> shift);
    return bytes;
  }

  static Stamp read(ByteReader& reader) {
    const int device = reader.byte();
    Stamp stamp{Device(device), reader.byte(), {reader.byte(), reader.byte()}};
    require(device <= int(Device::cuda) && stamp.threads > 0, "bad engine stamp");
    for (uint32_t& check : stamp.checks)
      for (int shift = 0; shift < 32; shift += 8) check |= uint32_t(reader.byte()) << shift;
    return stamp;
  }

  [[nodiscard]] std::string engine() const {
    return "libtorch " + std::to_string(version.first) + '.' + std::to_string(version.second);
  }

  [[noreturn]] void fail_to_reproduce(const std::string& cause) const {
    fail("cannot reproduce this archive: " + cause + ". It was made by " + engine() + " on " +
         device_names[int(device)] +
         "; decode it with the same libraries on the same kind of machine");
  }
};

// Keeps the checks of a model's predictions in `found`, and compares them with `expected` if given.
class CheckedModel : public Model {
 public:
  CheckedModel(Lanes& lanes, Stamp& found, const Stamp* expected)
      : lanes_(lanes),
        engine_(std::make_unique<TorchModel>(lanes, found.device, found.threads)),
        found_(found),
        expected_(expected) {
    ordered_mask = engine_->ordered_mask;
  }

  void predict() override {
    engine_->predict();
    uint32_t& running = found_.checks.back();
    running = crc32(
        {reinterpret_cast<uint8_t*>(lanes_.cumulative), lanes_.lane_count * 256 * sizeof(int)},
        running);
    if (predictions_ + 1 == found_.checks.size()) return;
    if (expected_ && running != expected_->checks[predictions_])
      expected_->fail_to_reproduce("this machine's arithmetic differs");
    found_.checks[predictions_++] = running;
  }

  void learn() override {
    engine_->learn();
    ordered_mask = engine_->ordered_mask;
  }

 private:
  const Lanes& lanes_;
  std::unique_ptr<Model> engine_;
  Stamp& found_;
  const Stamp* expected_;
  size_t predictions_ = 0;
};

class TorchCodec : public LaneCodec {
 public:
  [[nodiscard]] Format format() const override { return {"pac-torch", "PT", 1}; }
  [[nodiscard]] std::string description() const override { return "PAC as published, on libtorch"; }
  [[nodiscard]] std::vector<std::string> presets() const override { return {"paper", "default"}; }
  // There is only the paper's model.
  void use_preset(const std::string& /*preset*/) override { LaneCodec::use_preset("paper"); }

  std::vector<Option> options() override {
    std::vector<Option> all = LaneCodec::options();
    all.push_back({"--device", "DEVICE",
                   "cpu (the default) or cuda; decoding needs the archive's own",
                   [this](const std::string& name) { choose_device(name); }, true});
    return all;
  }

  [[nodiscard]] Bytes encode_block(ByteSpan raw, const BlockContext& context) const override {
    Stamp stamp{device_.value_or(Device::cpu), std::min(context.threads, most_threads)};
    const Bytes code = encode_with(raw, context, [&](Lanes& lanes) {
      return std::make_unique<CheckedModel>(lanes, stamp, nullptr);
    });
    Bytes payload = stamp.write();
    payload.insert(payload.end(), code.begin(), code.end());
    return payload;
  }

  [[nodiscard]] Bytes decode_block(ByteSpan payload, size_t raw_bytes,
                                   const BlockContext& context) const override {
    ByteReader reader{payload};
    const Stamp expected = Stamp::read(reader);
    require(!reader.rest.empty() && (reader.rest[0] & preset_mask) == int(Level::paper),
            "unknown model");
    if (device_ && device_ != expected.device)
      expected.fail_to_reproduce("--device names another device");
    if (expected.device == Device::cuda && !has_cuda())
      expected.fail_to_reproduce("there is no CUDA device");
    Stamp found{expected.device, expected.threads};
    Bytes raw;
    try {
      raw = decode_with(reader.rest, raw_bytes, context, [&](Lanes& lanes) {
        return std::make_unique<CheckedModel>(lanes, found, &expected);
      });
    } catch (const std::runtime_error&) {
      // The payload's checksum held, so a code that goes wrong this late points to the arithmetic.
      if (!found.checks[1]) throw;
    }
    if (found.checks != expected.checks || raw.empty())
      expected.fail_to_reproduce("this machine's arithmetic differs");
    return raw;
  }

  [[nodiscard]] BlockReport inspect_block(ByteSpan payload, size_t raw_bytes) const override {
    ByteReader reader{payload};
    const Stamp stamp = Stamp::read(reader);
    BlockReport report = LaneCodec::inspect_block(reader.rest, raw_bytes);
    report.facts.emplace_back("engine", '"' + stamp.engine() + '"');
    report.facts.emplace_back("device", std::string("\"") + device_names[int(stamp.device)] + '"');
    report.facts.emplace_back("threads", std::to_string(stamp.threads));
    return report;
  }

 private:
  void choose_device(const std::string& name) {
    if (name != "cpu" && name != "cuda") throw UsageError("'" + name + "' is not cpu or cuda");
    if (name == "cuda" && !has_cuda()) throw UsageError("libtorch finds no CUDA device; use cpu");
    device_ = name == "cuda" ? Device::cuda : Device::cpu;
  }

  std::optional<Device> device_;
};

}  // namespace
}  // namespace packscore::pac

int main(int argc, char** argv) {
  packscore::pac::TorchCodec codec;
  return packscore::run_command_line(argc, argv, codec);
}
