#include <algorithm>

#include "compressors/common/archive.hpp"

namespace packscore {
namespace {

constexpr uint64_t start_bytes = 4;         // magic and version
constexpr uint64_t fixed_frame_bytes = 11;  // flags and three checksums

uint64_t varint_bytes(uint64_t value) { return value < 128 ? 1 : 1 + varint_bytes(value >> 7); }

void add_component(std::vector<Component>& sums, const Component& part) {
  const auto sum = std::ranges::find(sums, part.name, &Component::name);
  if (sum == sums.end()) return sums.push_back(part);
  sum->raw_bytes += part.raw_bytes;
  sum->bytes += part.bytes;
  for (size_t i = 0; i < std::min(sum->counts.size(), part.counts.size()); ++i)
    sum->counts[i].second += part.counts[i].second;
}

// Every name here is the program's own, so none needs escaping.
std::string field(const std::string& name, const std::string& json) {
  return '"' + name + "\": " + json;
}
std::string field(const std::string& name, uint64_t value) {
  return field(name, std::to_string(value));
}

std::string to_json(const Component& component) {
  std::string json = "{" + field("name", '"' + component.name + '"');
  json += ", " + field("raw_bytes", component.raw_bytes) + ", " + field("bytes", component.bytes);
  for (const auto& [name, count] : component.counts) json += ", " + field(name, count);
  return json + "}";
}

}  // namespace

std::string inspect_archive(const Codec& codec, InputFile& input) {
  ArchiveReader reader(input.stream(), codec.format());
  const int version = reader.header.back();
  BlockReport whole;
  uint64_t archive_bytes = start_bytes;
  uint64_t raw_bytes = 0;
  uint64_t blocks = 0;
  for (int flags = 0; !(flags & last_flag); ++blocks) {
    const Block block = reader.next();
    const uint64_t payload_bytes = block.payload.size();
    flags = block.flags;
    raw_bytes += block.raw_bytes;
    archive_bytes += fixed_frame_bytes + varint_bytes(block.raw_bytes) +
                     varint_bytes(payload_bytes) + payload_bytes;
    const BlockReport report = flags & stored_flag
                                   ? BlockReport{{{"stored", block.raw_bytes, payload_bytes}}}
                                   : codec.inspect_block(block.payload, block.raw_bytes);
    for (const Component& part : report.components) add_component(whole.components, part);
    if (whole.facts.empty()) whole.facts = report.facts;
  }

  uint64_t header_bytes = archive_bytes;
  std::string components;
  for (const Component& component : whole.components) {
    require(component.bytes <= header_bytes, "the components are larger than the archive");
    header_bytes -= component.bytes;
    components += (components.empty() ? "\n    " : ",\n    ") + to_json(component);
  }
  std::string json = "{\n  " + field("format", '"' + std::string(codec.format().name) + '"');
  for (const std::string& line :
       {field("format_version", version), field("blocks", blocks), field("raw_bytes", raw_bytes)})
    json += ",\n  " + line;
  for (const auto& [name, value] : whole.facts) json += ",\n  " + field(name, value);
  json += ",\n  " + field("header_bytes", header_bytes);
  return json + ",\n  " + field("components", "[" + components + "\n  ]") + "\n}\n";
}

}  // namespace packscore
