#include "harness/reproduce/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/score/rules.hpp"

namespace packscore {
namespace {

// Only the files that cells name are run. Part of a corpus does not go under the corpus's name.
Dataset published_dataset(const PublishedTable& table, const TableData& data,
                          const fs::path& folder) {
  Dataset dataset = find_dataset(*data.corpus, folder);
  std::set<std::string> wanted;
  for (const TableLine& row : table.rows)
    for (const TableLine& column : table.columns) {
      const CellSpec cell = table.cell(row, column);
      if (!cell.run || table.data_of(cell).id != data.id) continue;
      if (!cell.file) return dataset;
      wanted.insert(*cell.file);
    }
  if (std::erase_if(dataset.files,
                    [&](const InputFile& file) { return !wanted.contains(file.name); }) > 0)
    dataset.record.name += " (part)";
  if (dataset.files.empty())
    throw UsageError(fmt::format("{}: no cell names a file of {}", table.name, *data.corpus));
  return dataset;
}

Dataset given_dataset(const PublishedTable& table, const std::string& assignment,
                      const fs::path& folder) {
  const size_t equals = assignment.find('=');
  Strings ids;
  for (const TableData& data : table.data)
    if (!data.corpus) ids.push_back(data.id);
  const std::string id = lower_case(assignment.substr(0, equals));
  if (equals == std::string::npos || std::ranges::count(ids, id) == 0)
    throw UsageError(ids.empty() ? table.name + " takes no --data: all its data has known hashes"
                                 : "--data takes ID=PATH, where ID is one of " + join(ids, ", "));
  Dataset dataset = find_dataset(folder / assignment.substr(equals + 1), folder);
  dataset.record.name = id;
  return dataset;
}

}  // namespace

Plan plan_experiment(const PublishedTable& table, const Request& request, const Strings& paths) {
  Plan plan{{}, {}, load_rules(table.rules).terms, request.settings, request.executor_options};
  const bool stand_in = !request.inputs.empty();
  plan.settings.solid = table.solid && !(stand_in && table.stand_in_rows == "files");
  for (const TableRun& run : table.runs)
    plan.compressors.push_back(run.options ? with_options(run.compressor, run.preset, *run.options)
                                           : resolve_spec(run.compressor + ":" + run.preset)[0]);
  if (stand_in && !paths.empty()) throw UsageError("give --on or --data, not both");
  for (const std::string& input : request.inputs)
    add_dataset(plan, find_dataset(input, request.folder));
  for (Dataset& dataset : plan.datasets) dataset.record.stand_in = true;
  if (stand_in) return plan;
  for (const TableData& data : table.data)
    if (data.corpus) add_dataset(plan, published_dataset(table, data, request.folder));
  for (const std::string& assignment : paths)
    add_dataset(plan, given_dataset(table, assignment, request.folder));
  return plan;
}

double estimate_s(const PublishedTable& table, const Plan& plan) {
  double seconds = 0;
  for (const Job& job : jobs_of(plan))
    for (const InputFile& file : job.files)
      if (is_file(file.path))
        seconds += double(fs::file_size(file.path)) / 1000 / table.runs[job.compressor].kb_per_s;
  return seconds * plan.settings.repeat / plan.settings.jobs;
}

}  // namespace packscore
