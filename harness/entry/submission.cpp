#include "harness/entry/submission.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "harness/base/error.hpp"
#include "harness/base/output.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/entry_text.hpp"
#include "harness/entry/own_main.hpp"

namespace packscore {
namespace {

// One letter, since it is counted, and none that a data file is given.
constexpr const char* counted_decoder_name = "0";

fs::path named_folder(const fs::path& folder) {
  const fs::path path = fs::weakly_canonical(fs::absolute(folder));
  return path.has_filename() ? path : path.parent_path();
}

std::string benchmark_row(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  const Making making = sheet.making.value_or(Making());
  double input_bytes = 0;
  for (const CorpusFile& file : entry.corpus.files) input_bytes += double(file.bytes);
  const auto per_byte = [&](double wall_s) {
    const double ns = wall_s * 1e9 / std::max(input_bytes, 1.0);
    return fmt::format("{:.{}f}", ns, ns < 10 ? 1 : 0);
  };
  Strings options;
  for (size_t i = 1; i < making.command.size(); ++i)
    if (making.command[i] != "{input}" && making.command[i] != "{output}")
      options.push_back(making.command[i]);
  const bool source = sheet.decoder_kind == "source" || sheet.decoder_kind == "script";
  const std::string archives = group_digits(sheet.terms.archive_bytes);
  const bool enwik8 = sheet.corpus == "enwik8";
  const uint64_t memory_bytes =
      std::max(making.encode.peak_memory_bytes, sheet.trial.decode.peak_memory_bytes);
  return "As a row of the benchmark's table, with nanoseconds for each byte and memory in MB:\n\n" +
         text_table({{"Program", "Options", "enwik8", enwik8 ? "enwik9" : sheet.corpus,
                      "Decompressor", "Total", "Comp", "Decomp", "Mem"},
                     {printable(sheet.compressor), printable(join(options, " ")),
                      enwik8 ? archives : "-", enwik8 ? "-" : archives,
                      fmt::format("{} {}{}", group_digits(sheet.terms.decoder_bytes),
                                  source ? "s" : "x", making.decoder_only ? "d" : ""),
                      enwik8 ? "-" : group_digits(sheet.total_bytes),
                      sheet.making ? per_byte(making.encode.wall_s) : "-",
                      per_byte(sheet.trial.decode.wall_s),
                      std::to_string((memory_bytes + 999'999) / 1'000'000)}},
                    "llrrrrrrr");
}

std::vector<Strings> prize_facts(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  const Terms& terms = sheet.terms;
  const auto cost = [](const Sample& sample) {
    return fmt::format("{} and {} of memory", format_seconds(sample.wall_s),
                       format_memory(sample.peak_memory_bytes));
  };
  std::string form = "a compressor, a separate decoder and an archive";
  if (terms.repeated_decoder_bytes == 0) form = "one program for both ways, and an archive";
  if (sheet.decoder.self_extracting) form = "a compressor and a self-extracting archive";
  return {
      {"Form", form},
      {"Size S", fmt::format("{} (compressor) + {} (decoder) + {} (archive) + {} (options) = {}",
                             group_digits(terms.compressor_bytes),
                             group_digits(terms.decoder_bytes + terms.repeated_decoder_bytes),
                             group_digits(terms.archive_bytes), terms.option_bytes,
                             group_digits(sheet.total_bytes))},
      {"To compress", printable(join(sheet.encoder->command, " "))},
      {"To decompress", printable(join(sheet.decoder.command, " "))},
      {"Compression", cost(sheet.trial.encode.value_or(Sample()))},
      {"Decompression", cost(sheet.trial.decode)},
      {"Still to add", "your machine and its Geekbench 5 score"}};
}

std::vector<Strings> challenge_facts(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  const EntryPlaces places = places_as_sent(entry);
  return {{"Program", fmt::format("{}, packed by {} as the file {}", own_main_file(sheet.decoder),
                                  sheet.packer, places.decoder)},
          {"Build", sheet.decoder.build.empty() ? "none" : join(sheet.decoder.build, " ")},
          {"Data files", places.data.empty() ? "none" : printable(join(places.data, " "))},
          {"Run", places.data.empty() ? "once, with no argument"
                                      : "once for each data file, with its name as the argument"},
          {"Size", group_digits(sheet.total_bytes)}};
}

void write_part(const Entry& entry, const std::string& from, const fs::path& to, bool executable) {
  File copy(to, O_WRONLY | O_CREAT | O_EXCL, executable ? 0755 : 0644);
  copy_and_hash(entry.folder / from, copy);
}

}  // namespace

EntryPlaces places_as_sent(const Entry& entry) {
  const Sheet& sheet = entry.sheet;
  const ScoringTerms& terms = entry.rules.terms;
  EntryPlaces places = places_in_zip(entry);
  places.data = data_files(entry);
  if (terms.names_every_file && !places.data.empty()) places.decoder = counted_decoder_name;
  if (entry.rules.self_contained_main) return places;
  for (size_t i = 0; i < places.data.size(); ++i)
    places.data[i] = places.data.size() == 1 ? "archive" : "archive-" + places.data[i];
  if (!terms.raw_executables) return places;
  if (sheet.encoder) places.compressor = "comp/";
  if (!places.decoder.empty() && sheet.decoder.build.empty()) places.decoder = "decomp/";
  return places;
}

std::string judges_text(const Entry& entry) {
  if (entry.rules.terms.decoder_weight == 0) return "";
  if (!entry.rules.self_contained_main && !entry.sheet.encoder) return benchmark_row(entry);
  const std::vector<Strings> facts =
      entry.sheet.encoder ? prize_facts(entry) : challenge_facts(entry);
  std::string text = "The facts for the judge:\n\n";
  for (const Strings& fact : facts) text += fmt::format("{}: {}\n", fact[0], fact[1]);
  return text;
}

void require_free_folder(const fs::path& folder) {
  if (folder.empty()) return;
  const fs::path path = named_folder(folder);
  if (fs::exists(path) && !(fs::is_directory(path) && fs::is_empty(path)))
    throw UsageError(fmt::format("--send: {} is in the way; name a new or empty folder",
                                 printable(folder.string())));
  require_writable(fs::exists(path) ? path / steps_name : path, "--send");
}

void write_submission(const Entry& entry, const fs::path& folder) {
  if (entry.correction)
    throw UsageError("--send: the entry was undercounted, so make it again with `packscore entry`");
  const fs::path path = named_folder(folder);
  fs::create_directories(path.parent_path());
  const TempFolder scratch(path.parent_path());
  const fs::path draft = scratch.path() / "send";
  fs::create_directory(draft);
  const EntryPlaces from = places_in_zip(entry);
  const EntryPlaces to = places_as_sent(entry);
  const auto write_program = [&](const char* name, const std::string& source,
                                 const std::string& place) {
    if (place.ends_with('/'))
      for (const ZipEntry& file : entry_program(entry, name).files)
        write_entry(file, draft / place);
    else if (!place.empty())
      write_part(entry, source, draft / place, false);
  };
  write_program(decoder_name, from.decoder, to.decoder);
  write_program(compressor_name, from.compressor, to.compressor);
  for (size_t i = 0; i < to.data.size(); ++i)
    write_part(entry, from.data[i], draft / to.data[i], entry.sheet.decoder.self_extracting);
  write_file(draft / steps_name, steps_text(entry, to));
  write_file(draft / hashes_name, hashes_text(entry));
  fs::rename(draft, path);
}

}  // namespace packscore
