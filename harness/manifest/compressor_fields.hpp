// The keys that a compressor's manifest and a run's plan share.
#pragma once

#include "harness/base/json_fields.hpp"
#include "harness/manifest/compressor.hpp"

namespace packscore {

void fields(PackSpec& value, auto&& field) {
  field("keep", value.keep);
  field("messages", value.messages);
  field("omit", value.omit);
}

void fields(DecoderSpec& value, auto&& field) {
  field("source", value.source);
  field("more_sources", value.more_sources);
  field("include", value.include);
  field("flags", value.flags);
  field("pack", value.pack);
  field("files", value.files);
  field("tree", value.tree);
  field("strip", value.strip);
  field("build", value.build);
  field("needs", value.needs);
}

void fields(Compressor& value, auto&& field) {
  field("name", value.name);
  field("preset", value.preset);
  field("description", value.description);
  field("package", value.package);
  field("folder", value.folder);
  field("manifest", value.manifest);
  field("options", value.options);
  field("encode", value.encode);
  field("decode", value.decode);
  field("encode_output", value.encode_output);
  field("decode_output", value.decode_output);
  field("archive_name", value.archive_name);
  field("self_extracting", value.self_extracting);
  field("inspect", value.inspect);
  field("version", value.version);
  field("search_path", value.search_path);
  field("environment", value.environment);
  field("encode_environment", value.encode_environment);
  field("gpu", value.gpu);
  field("sources", value.sources);
  field("build", value.build);
  field("decoder", value.decoder);
}

}  // namespace packscore
