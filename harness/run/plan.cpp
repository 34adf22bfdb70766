#include "harness/run/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/shell.hpp"
#include "harness/score/rules.hpp"

namespace packscore {
namespace {

Compressor command_compressor(const Request& request) {
  if (request.encode.empty() || request.decode.empty())
    throw UsageError("give both --encode and --decode: a score needs the round trip");
  Compressor compressor;
  compressor.folder = request.folder;
  compressor.encode = split_command(request.encode, "--encode");
  compressor.decode = split_command(request.decode, "--decode");
  compressor.name = valid_utf8(
      request.name.empty() ? fs::path(compressor.encode[0]).filename().string() : request.name);
  if (!request.decoder_files.empty()) compressor.decoder.files = request.decoder_files;
  return compressor;
}

void add_compressor(Plan& plan, const Compressor& compressor) {
  const auto twin = std::ranges::find(plan.compressors, compressor.label(), &Compressor::label);
  if (twin == plan.compressors.end()) return plan.compressors.push_back(compressor);
  if (twin->folder != compressor.folder || twin->encode != compressor.encode ||
      twin->decode != compressor.decode)
    throw UsageError(
        fmt::format("two different compressors are both named {}; rename one", compressor.label()));
}

}  // namespace

void add_dataset(Plan& plan, Dataset dataset) {
  const std::string name = dataset.record.name;
  for (int number = 2;; ++number) {
    const auto same_name = [&](const Dataset& other) {
      return other.record.name == dataset.record.name;
    };
    const auto twin = std::ranges::find_if(plan.datasets, same_name);
    if (twin == plan.datasets.end()) return plan.datasets.push_back(std::move(dataset));
    if (twin->root == dataset.root) return;
    dataset.record.name = fmt::format("{}-{}", name, number);
  }
}

Plan make_plan(const Request& request) {
  Plan plan{{}, {}, load_rules(request.rules).terms, request.settings, request.executor_options};
  const bool has_commands = !request.encode.empty() || !request.decode.empty();
  if (!has_commands && (!request.name.empty() || !request.decoder_files.empty()))
    throw UsageError("--name and --decoder-file go with --encode and --decode");
  for (const std::string& spec :
       request.specs.empty() && !has_commands ? Strings{"stc", "x3", "pac"} : request.specs)
    for (const Compressor& compressor : resolve_spec(spec, request.folder))
      add_compressor(plan, compressor);
  if (has_commands) add_compressor(plan, command_compressor(request));
  for (const std::string& input : request.inputs.empty() ? Strings{"sample"} : request.inputs)
    add_dataset(plan, find_dataset(input, request.folder));
  return plan;
}

std::vector<Job> jobs_of(const Plan& plan) {
  std::vector<Job> jobs;
  for (const Dataset& dataset : plan.datasets) {
    const size_t step = plan.settings.solid ? dataset.files.size() : 1;
    for (size_t compressor = 0; compressor < plan.compressors.size(); ++compressor)
      for (size_t first = 0; first < dataset.files.size(); first += step)
        jobs.push_back(
            {jobs.size(), compressor, &dataset, std::span(dataset.files).subspan(first, step)});
  }
  return jobs;
}

Row pending_row(const Plan& plan, const Job& job) {
  Row row;
  row.index = job.index;
  row.compressor = plan.compressors[job.compressor].name;
  row.preset = plan.compressors[job.compressor].preset;
  row.corpus = job.dataset->record.name;
  row.file = plan.settings.solid ? "(solid)" : job.files[0].name;
  row.reason = "not run yet; `packscore resume` runs it";
  row.pending = true;
  return row;
}

}  // namespace packscore
