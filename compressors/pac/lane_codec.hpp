// What `pac` and `pac-torch` share: the model's options, and the coding of a block by any engine.
#pragma once

#include <optional>

#include "compressors/common/codec.hpp"
#include "compressors/pac/survey.hpp"
#include "compressors/pac/traces.hpp"
#include "decoders/pac/lanes.hpp"

namespace packscore::pac {

class LaneCodec : public Codec {
 public:
  void use_preset(const std::string& preset) override;
  std::vector<Option> options() override;
  [[nodiscard]] Framing framing() const override {
    return {.published = request_.level == Level::paper};
  }

  [[nodiscard]] BlockReport inspect_block(ByteSpan payload, size_t raw_bytes) const override;

 protected:
  using ModelMaker = std::function<std::unique_ptr<Model>(Lanes&)>;

  void hide_network();

  [[nodiscard]] Bytes encode_with(ByteSpan raw, const BlockContext& context,
                                  const ModelMaker& make_model) const;
  static Bytes decode_with(ByteSpan payload, size_t raw_bytes, const BlockContext& context,
                           const ModelMaker& make_model);

 private:
  Request request_;
  std::string loss_path_, mask_path_;
  // Blocks are coded one after another, and add their rows to the same files.
  mutable std::optional<CsvFile> loss_file_, mask_file_;
  mutable int blocks_ = 0;
};

// The multiply-adds of the matrices in one forward pass of one lane, as the paper counts them.
uint64_t forward_multiply_adds(const Settings& settings);

}  // namespace packscore::pac
