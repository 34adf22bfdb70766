#include "compressors/pac/lane_codec.hpp"

#include "compressors/common/range_encoder.hpp"
#include "decoders/pac/decoder.hpp"

namespace packscore::pac {
namespace {

// In the order of `Level`.
constexpr const char* level_names[] = {"paper", "default", "best", "default"};

// The inverse of `read_settings`.
Bytes write_settings(const Settings& settings) {
  Bytes header{uint8_t(settings.flags)};
  put_varint(header, settings.lane_count - 1);
  if (settings.contexts)
    for (const int period : {settings.learn_period, settings.sample_period, settings.record_period})
      put_varint(header, period - 1);
  for (const int set : settings.sets) put_varint(header, set);
  return header;
}

size_t count_steps(const Settings& settings, size_t raw_bytes) {
  return (raw_bytes + settings.lane_count - 1) / settings.lane_count;
}

// Reports progress after each step of the paper's model, and every few kilobytes otherwise.
class Pacer {
 public:
  Pacer(const Settings& settings, size_t raw_bytes, const BlockContext& context)
      : context_(context),
        raw_bytes_(raw_bytes),
        lanes_(settings.lane_count),
        period_(settings.contexts ? 1 + 4096 / lanes_ : 1) {}

  void finish_step(size_t coded_bytes) {
    if (++steps_ % period_ == 0)
      context_.progress(std::min(steps_ * lanes_, raw_bytes_), coded_bytes);
  }

 private:
  const BlockContext& context_;
  size_t raw_bytes_, lanes_, period_, steps_ = 0;
};

}  // namespace

uint64_t forward_multiply_adds(const Settings& settings) {
  const uint64_t width = settings.width, gates = 3 * (settings.contexts + settings.matches);
  uint64_t total = width * (settings.bitwise ? 8 : 256 + gates);
  for (int block = 0; block < settings.blocks; ++block) {
    const uint64_t slice = 16 << block;
    total +=
        slice * (settings.flags & no_feature_cache ? width : slice) + 2 * width * settings.hidden;
  }
  return total;
}

void LaneCodec::use_preset(const std::string& preset) {
  request_.level = preset == "paper"  ? Level::paper
                   : preset == "best" ? Level::best
                                      : Level::standard;
}

std::vector<Option> LaneCodec::options() {
  const auto turn_off = [this](int part) {
    return [this, part](const std::string&) { request_.switches |= part; };
  };
  return {
      {"--lanes", "N", "Cut the input into N lanes, 1 to 4096 (paper: 512; otherwise by its size)",
       [this](const std::string& value) { request_.lanes = parse_integer(value, 1, max_lanes); }},
      {"--no-feature-cache", "", "Extract the features of the whole history again at every step",
       turn_off(no_feature_cache)},
      {"--no-ordered-mask", "", "Leave out the learned ordered mask", turn_off(no_ordered_mask)},
      {"--no-per-lane-layer", "", "Let all lanes share one matrix in each individual block",
       turn_off(no_per_lane_layer)},
      {"--loss-csv", "FILE", "Write the loss over time to this new file",
       [this](const std::string& path) { loss_path_ = path; }},
      {"--mask-csv", "FILE", "Write the learned ordered mask to this new file",
       [this](const std::string& path) { mask_path_ = path; }},
  };
}

void LaneCodec::hide_network() {
  if (request_.level != Level::standard) throw UsageError("it needs --preset default");
  request_.switches |= no_network;
}

Bytes LaneCodec::encode_with(ByteSpan raw, const BlockContext& context,
                             const ModelMaker& make_model) const {
  if (!loss_path_.empty() && !loss_file_) loss_file_.emplace(loss_path_, BlockTrace::loss_heading);
  if (!mask_path_.empty() && !mask_file_) mask_file_.emplace(mask_path_, BlockTrace::mask_heading);
  const Settings settings = choose_settings(raw, request_);
  std::optional<BlockTrace> trace;
  if (loss_file_ || mask_file_) trace.emplace(blocks_++, count_steps(settings, raw.size()));
  Pacer pacer(settings, raw.size(), context);
  RangeEncoder range;
  Lanes(settings, raw.size())
      .run(
          make_model,
          [&](int position, const int* sums, int shift, int count) {
            const int byte = symbol_of(raw[position], shift, count),
                      below = byte ? sums[byte - 1] : 0;
            range.encode(below, sums[byte] - below, sums[count - 1]);
            if (trace)
              trace->add_symbol(double(sums[byte] - below) / sums[count - 1],
                                shift == 0 || (shift >= whole_byte && byte));
            return byte;
          },
          [&](const Model* model) {
            pacer.finish_step(range.bytes_so_far());
            if (trace)
              trace->finish_step(
                  {model ? model->ordered_mask : nullptr, size_t(model ? settings.width : 0)});
          });
  if (loss_file_) loss_file_->save(trace->loss_rows());
  if (mask_file_) mask_file_->save(trace->mask_rows());
  Bytes payload = range.finish();
  const Bytes header = write_settings(settings);
  payload.insert(payload.begin(), header.begin(), header.end());
  return payload;
}

Bytes LaneCodec::decode_with(ByteSpan payload, size_t raw_bytes, const BlockContext& context,
                             const ModelMaker& make_model) {
  ByteReader reader{payload};
  Pacer pacer(read_settings(reader), raw_bytes, context);
  return pac::decode_block(payload, raw_bytes, make_model,
                           [&](const Model*) { pacer.finish_step(0); });
}

BlockReport LaneCodec::inspect_block(ByteSpan payload, size_t raw_bytes) const {
  ByteReader reader{payload};
  const Settings settings = read_settings(reader);
  const auto has = [&](int part) { return settings.flags & part ? "false" : "true"; };
  return {{{"lanes", raw_bytes, reader.rest.size()}},
          {{"preset", std::string("\"") + level_names[settings.flags & preset_mask] + '"'},
           {"lanes", std::to_string(settings.lane_count)},
           {"steps", std::to_string(count_steps(settings, raw_bytes))},
           {"multiply_adds_per_byte", std::to_string(forward_multiply_adds(settings))},
           {"feature_cache", has(no_feature_cache)},
           {"ordered_mask", has(no_ordered_mask)},
           {"network", has(no_network)},
           {"per_lane_layer", has(no_per_lane_layer)}}};
}

}  // namespace packscore::pac
