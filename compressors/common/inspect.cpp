#include <algorithm>

#include "compressors/common/archive.hpp"

namespace packscore {
namespace {

// Gives the first archive's format version. Nothing is decoded.
int visit_blocks(const Codec& codec, InputFile& input, ArchiveSizes& sizes,
                 const std::function<void(const Block&)>& visit) {
  int version = 0;
  do {
    ArchiveReader reader(input.stream(), codec.format());
    if (version == 0) version = reader.header.back();
    sizes.archive_bytes += signature_bytes;
    for (int flags = 0; !(flags & last_flag);) {
      const Block block = reader.next();
      flags = block.flags;
      sizes.raw_bytes += block.raw_bytes;
      sizes.archive_bytes += framed_bytes(block);
      visit(block);
    }
  } while (another_archive(input));
  return version;
}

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

ArchiveSizes measure_archive(const Codec& codec, InputFile& input) {
  ArchiveSizes sizes;
  visit_blocks(codec, input, sizes, [](const Block&) {});
  return sizes;
}

std::string inspect_archive(const Codec& codec, InputFile& input) {
  BlockReport whole;
  ArchiveSizes sizes;
  uint64_t blocks = 0, filtered_bytes = 0;
  const int version = visit_blocks(codec, input, sizes, [&](const Block& block) {
    ++blocks;
    BlockReport report{{{"stored", block.raw_bytes, block.payload.size()}}};
    ByteReader reader{block.payload};
    if (block.flags & filtered_flag)
      for (const Stretch& stretch : read_stretches(reader, block.raw_bytes))
        filtered_bytes += stretch.length;
    if (!(block.flags & stored_flag)) report = codec.inspect_block(reader.rest, block.raw_bytes);
    for (const Component& part : report.components) add_component(whole.components, part);
    if (whole.facts.empty()) whole.facts = report.facts;
  });

  uint64_t header_bytes = sizes.archive_bytes;
  std::string components;
  for (const Component& component : whole.components) {
    require(component.bytes <= header_bytes, "the components are larger than the archive");
    header_bytes -= component.bytes;
    components += (components.empty() ? "\n    " : ",\n    ") + to_json(component);
  }
  std::string json = "{\n  " + field("format", '"' + std::string(codec.format().name) + '"');
  for (const std::string& line : {field("format_version", version), field("blocks", blocks),
                                  field("raw_bytes", sizes.raw_bytes)})
    json += ",\n  " + line;
  if (filtered_bytes > 0) json += ",\n  " + field("filtered_bytes", filtered_bytes);
  for (const auto& [name, value] : whole.facts) json += ",\n  " + field(name, value);
  json += ",\n  " + field("header_bytes", header_bytes);
  return json + ",\n  " + field("components", "[" + components + "\n  ]") + "\n}\n";
}

}  // namespace packscore
