#include "harness/gate/baseline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/base/error.hpp"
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
  field("encode_instructions", value.encode_instructions);
  field("decode_instructions", value.decode_instructions);
  field("input_sha256", value.input_sha256);
}

void fields(Makeup& value, auto&& field) {
  field("compressor", value.compressor);
  field("preset", value.preset);
  field("own", value.own);
  field("built", value.built);
  field("system", value.system);
}

void fields(Tolerance& value, auto&& field) {
  field("archive", value.archive);
  field("decoder", value.decoder);
  field("time", value.time);
  field("instructions", value.instructions);
}

void fields(Request& value, auto&& field) {
  field("folder", value.folder);
  field("inputs", value.inputs);
  field("compressors", value.specs);
  field("encode", value.encode);
  field("decode", value.decode);
  field("name", value.name);
  field("decoder_files", value.decoder_files);
  field("encode_output", value.encode_output);
  field("decode_output", value.decode_output);
  field("archive_name", value.archive_name);
  field("self_extracting", value.self_extracting);
  field("solid", value.settings.solid);
  field("timeout_s", value.settings.timeout_s);
  field("memory_limit_bytes", value.settings.memory_limit_bytes);
  field("disk_limit_bytes", value.settings.disk_limit_bytes);
  field("cores", value.settings.cores);
  field("warmup", value.settings.warmup);
  field("instruction_counter", value.settings.instruction_counter);
}

namespace {

// Leaves out what is unset, to keep the file short.
Json brief(const Json& object) {
  Json kept = Json::object();
  for (const auto& [key, value] : object.items())
    if (!value.empty() && value != "" && value != false && (value != 0 || key == "bytes"))
      kept[key] = value;
  return kept;
}

template <class T>
Json brief_records(const std::vector<T>& records) {
  Json list = Json::array();
  for (const T& record : records) list.push_back(brief(write_fields(record)));
  return list;
}

// Two branches that each accepted new sizes conflict when they are merged.
void refuse_conflict_marks(const fs::path& path) {
  if (!is_file(path) || fs::file_size(path) > max_manifest_bytes) return;
  const Strings lines = split(read_file(path), '\n');
  const auto mark = std::ranges::find_if(lines, [](const std::string& line) {
    return line.starts_with("<<<<<<<") || line.starts_with("=======") ||
           line.starts_with(">>>>>>>") || line.starts_with("|||||||");
  });
  if (mark != lines.end())
    throw UsageError(fmt::format(
        "{0}: line {1} is the mark of a merge conflict. Keep either side, as `git checkout --ours "
        "{2}` does, and then run `packscore check {2} --update`",
        path.string(), mark - lines.begin() + 1, shell_line({path})));
}

fs::path folder_of(const fs::path& file) {
  return fs::weakly_canonical(fs::absolute(file)).parent_path();
}

// Only a baseline that names local files depends on the folder that it was made in.
Request relative_to(Request request, const fs::path& home) {
  bool local = !request.encode.empty();
  const auto rebase = [&](Strings& arguments, auto is_shipped) {
    for (std::string& argument : arguments) {
      if (is_shipped(argument)) continue;
      local = true;
      if (!argument.starts_with('/')) continue;
      argument = fs::path(argument).lexically_relative(request.folder);
      if (!contains(argument, "/")) argument = "./" + argument;
    }
  };
  rebase(request.inputs, is_corpus_name);
  rebase(request.specs, is_shipped_spec);
  request.folder = local ? request.folder.lexically_relative(home) : "";
  return request;
}

}  // namespace

bool is_corpus_name(const std::string& input) {
  return std::ranges::count(corpus_names(), input) > 0;
}

bool is_shipped_spec(const std::string& spec) {
  return std::ranges::count(compressor_names(), spec.substr(0, spec.find(':'))) > 0;
}

std::string Size::name() const {
  return fmt::format("{} {}", label(), corpus.empty() ? "decoder" : corpus + "/" + file);
}

Size size_of(const Row& row) {
  Size size{row.compressor, row.preset, row.corpus, row.file, row.archive_bytes};
  size.encode_instructions = row.encode.instructions;
  size.decode_instructions = row.decode.instructions;
  size.input_sha256 = row.sha256;
  return size;
}

Baseline baseline_of(const Request& request, const Ledger& ledger, const Tolerance& tolerance) {
  Baseline baseline;
  baseline.request = request;
  baseline.tolerance = tolerance;
  // These bear on the figures, so a check must repeat them.
  RunSettings& settings = baseline.request.settings;
  settings.cores = ledger.settings.cores;
  settings.warmup = ledger.settings.warmup;
  settings.instruction_counter = ledger.settings.instruction_counter;
  for (const CompressorRecord& record : ledger.compressors)
    baseline.sizes.push_back({record.compressor, record.preset, "", "", record.decoder_bytes});
  for (const Row& row : ledger.rows) {
    if (row.status != Status::ok) continue;
    Size& size = baseline.sizes.emplace_back(size_of(row));
    if (!tolerance.time) continue;
    size.wall_s = std::round((*row.encode.wall_s + *row.decode.wall_s) * 1e6) / 1e6;
    baseline.machine = row.machine;
  }
  std::ranges::sort(baseline.sizes, {}, &Size::name);
  return baseline;
}

void save_baseline(const Baseline& baseline, const fs::path& path) {
  Json json{{"format_version", baseline.format_version},
            {"run", brief(write_fields(relative_to(baseline.request, folder_of(path))))},
            {"tolerance", brief(write_fields(baseline.tolerance))}};
  if (baseline.machine) json["machine"] = *baseline.machine;
  json["sizes"] = brief_records(baseline.sizes);
  json["made_of"] = brief_records(baseline.makeups);
  write_file(path, dump_json(json));
}

Baseline load_baseline(const fs::path& path) {
  Json json;
  try {
    json = load_json(path, "baseline");
  } catch (const UsageError&) {
    refuse_conflict_marks(path);
    throw;
  }
  Baseline baseline;
  baseline.format_version = json["format_version"];
  baseline.request.folder.clear();
  read_fields(json["run"], baseline.request);
  baseline.request.folder = fs::weakly_canonical(folder_of(path) / baseline.request.folder / ".");
  // Version 1 named a command after its first word, even where that was an interpreter.
  if (Request& request = baseline.request;
      baseline.format_version == 1 && request.name.empty() && !request.encode.empty())
    request.name = fs::path(split_command(request.encode, path.string()).at(0)).filename();
  read_fields(json.value("tolerance", Json::object()), baseline.tolerance);
  baseline.machine = optional_field<std::string>(json, "machine");
  read_fields(json["sizes"], baseline.sizes);
  read_fields(json.value("made_of", Json::array()), baseline.makeups);
  return baseline;
}

}  // namespace packscore
