#include "harness/gate/baseline.hpp"

#include <fmt/core.h>

#include "harness/base/json_fields.hpp"
#include "harness/corpus/corpus.hpp"

namespace packscore {

void fields(Size& value, auto&& field) {
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("corpus", value.corpus);
  field("file", value.file);
  field("bytes", value.bytes);
  field("wall_s", value.wall_s);
}

void fields(Tolerance& value, auto&& field) {
  field("archive", value.archive);
  field("decoder", value.decoder);
  field("time", value.time);
}

void fields(Request& value, auto&& field) {
  field("folder", value.folder);
  field("inputs", value.inputs);
  field("compressors", value.specs);
  field("encode", value.encode);
  field("decode", value.decode);
  field("name", value.name);
  field("decoder_files", value.decoder_files);
  field("solid", value.settings.solid);
  field("timeout_s", value.settings.timeout_s);
  field("memory_limit_bytes", value.settings.memory_limit_bytes);
}

namespace {

// Leaves out what is unset, to keep the file short.
Json brief(const Json& object) {
  Json kept = Json::object();
  for (const auto& [key, value] : object.items())
    if (!value.empty() && value != "" && value != false) kept[key] = value;
  return kept;
}

fs::path folder_of(const fs::path& file) {
  return fs::weakly_canonical(fs::absolute(file)).parent_path();
}

// Only a baseline that names local files depends on the folder that it was made in.
Request relative_to(Request request, const fs::path& home) {
  bool local = !request.encode.empty();
  const auto rebase = [&](Strings& arguments, const Strings& shipped) {
    for (std::string& argument : arguments) {
      if (std::ranges::count(shipped, argument.substr(0, argument.find(':'))) > 0) continue;
      local = true;
      if (!argument.starts_with('/')) continue;
      argument = fs::path(argument).lexically_relative(request.folder);
      if (!contains(argument, "/")) argument = "./" + argument;
    }
  };
  rebase(request.inputs, corpus_names());
  rebase(request.specs, compressor_names());
  request.folder = local ? request.folder.lexically_relative(home) : "";
  return request;
}

}  // namespace

std::string Size::name() const {
  return fmt::format("{}:{} {}", compressor, preset,
                     corpus.empty() ? "decoder" : corpus + "/" + file);
}

Baseline baseline_of(const Request& request, const Ledger& ledger, const Tolerance& tolerance) {
  Baseline baseline{request, tolerance, {}};
  for (const CompressorRecord& record : ledger.compressors)
    baseline.sizes.push_back({record.compressor, record.preset, "", "", record.decoder_bytes, {}});
  for (const Row& row : ledger.rows) {
    if (row.status != Status::ok) continue;
    Size size{row.compressor, row.preset, row.corpus, row.file, row.archive_bytes, {}};
    if (tolerance.time) size.wall_s = *row.encode.wall_s + *row.decode.wall_s;
    baseline.sizes.push_back(size);
  }
  std::ranges::sort(baseline.sizes, {}, &Size::name);
  return baseline;
}

void save_baseline(const Baseline& baseline, const fs::path& path) {
  Json sizes = Json::array();
  for (const Size& size : baseline.sizes) sizes.push_back(brief(write_fields(size)));
  write_file(
      path, dump_json({{"format_version", 1},
                       {"run", brief(write_fields(relative_to(baseline.request, folder_of(path))))},
                       {"tolerance", brief(write_fields(baseline.tolerance))},
                       {"sizes", sizes}}));
}

Baseline load_baseline(const fs::path& path) {
  const Json json = load_json(path, "baseline");
  Baseline baseline;
  baseline.request.folder.clear();
  read_fields(json["run"], baseline.request);
  baseline.request.folder = fs::weakly_canonical(folder_of(path) / baseline.request.folder / ".");
  read_fields(json.value("tolerance", Json::object()), baseline.tolerance);
  read_fields(json["sizes"], baseline.sizes);
  return baseline;
}

}  // namespace packscore
