#include "harness/entry/trial.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "harness/base/error.hpp"
#include "harness/base/places.hpp"
#include "harness/base/units.hpp"
#include "harness/entry/own_main.hpp"
#include "harness/entry/stage.hpp"
#include "harness/run/decode.hpp"

namespace packscore {
namespace {

constexpr double hour_s = 3600;
// Where nothing else limits the time, an entry gets an hour and this much for each byte, so that
// one that hangs still ends. On enwik9 that is 23 days.
constexpr double fallback_s_per_byte = 2e-3;

std::optional<double> contest_time_s(const ContestLimits& limits, const TrialOptions& options) {
  if (limits.geekbench_hours && options.geekbench_score)
    return *limits.geekbench_hours / *options.geekbench_score * hour_s;
  return limits.decode_s;
}

// The time and memory of all the commands of one direction together.
class Budget {
 public:
  Budget(const Entry& entry, const TrialOptions& options, std::string who)
      : limits_(entry.rules.limits), who_(std::move(who)) {
    double fallback_s = hour_s;
    for (const CorpusFile& file : entry.corpus.files)
      fallback_s += fallback_s_per_byte * file.bytes;
    const auto contest_s = contest_time_s(limits_, options);
    allowed_s_ = options.timeout_s.value_or(contest_s.value_or(fallback_s));
    allowed_s_ = std::min(allowed_s_, contest_s.value_or(allowed_s_));
  }

  [[nodiscard]] Limits left() const {
    // Without a limit of the contest's, a program is stopped just before the machine would suffer.
    const uint64_t machine_bytes = uint64_t(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    constexpr double least_s = 1e-3;  // 0 would mean no limit
    return {std::max(allowed_s_ - spent_.wall_s, least_s),
            limits_.memory_bytes.value_or(machine_bytes / 10 * 9)};
  }

  void spend(const Outcome& outcome, const Stage& stage, const std::string& subject) {
    spent_.wall_s += outcome.sample.wall_s;
    spent_.cpu_s += outcome.sample.cpu_s;
    spent_.peak_memory_bytes = std::max(spent_.peak_memory_bytes, outcome.sample.peak_memory_bytes);
    const std::string who = fmt::format("{}: the {}", printable(subject), who_);
    if (outcome.status == Status::timeout || spent_.wall_s > allowed_s_)
      throw Failure(fmt::format("{} ran past the time limit of {} for all files", who,
                                format_seconds(allowed_s_)));
    if (outcome.status != Status::ok) throw Failure(outcome.describe(who));
    if (spent_.peak_memory_bytes > limits_.memory_bytes.value_or(UINT64_MAX))
      throw Failure(fmt::format("{} went past the memory limit of {}", who,
                                format_memory(*limits_.memory_bytes)));
    if (!limits_.disk_bytes) return;
    disk_bytes_ = std::max(disk_bytes_, stage.disk_bytes());
    if (disk_bytes_ > *limits_.disk_bytes)
      throw Failure(fmt::format("{} went past the disk limit of {}", who,
                                format_memory(*limits_.disk_bytes)));
  }

  [[nodiscard]] const Sample& spent() const { return spent_; }

  void list_checks(const TrialOptions& options, Trial& trial) const {
    const auto add = [&](const std::string& limit, const std::string& measured,
                         const char* verdict = "holds") {
      trial.limits.push_back({who_ + ": " + limit, measured, verdict});
    };
    const std::string time = format_seconds(spent_.wall_s);
    const std::string memory = format_memory(spent_.peak_memory_bytes);
    if (const auto contest_s = contest_time_s(limits_, options)) {
      add(format_seconds(*contest_s), time);
    } else if (limits_.geekbench_hours) {
      const double most_score = *limits_.geekbench_hours * hour_s / std::max(spent_.wall_s, 1e-3);
      add(fmt::format("{} / T hours", group_digits(uint64_t(*limits_.geekbench_hours))),
          fmt::format("{}, enough if this machine's Geekbench 5 score T is at most {}", time,
                      group_digits(uint64_t(most_score))),
          "not checked");
    }
    if (limits_.memory_bytes) add(format_memory(*limits_.memory_bytes) + " of memory", memory);
    if (const auto advised_bytes = limits_.advised_memory_bytes)
      add(format_memory(*advised_bytes) + " of memory, as advice", memory,
          spent_.peak_memory_bytes > *advised_bytes ? "warning" : "holds");
    if (limits_.disk_bytes)
      add(format_memory(*limits_.disk_bytes) + " of disk",
          format_memory(disk_bytes_) + " when it ended");
  }

 private:
  const ContestLimits& limits_;
  std::string who_;
  double allowed_s_;
  Sample spent_;
  uint64_t disk_bytes_ = 0;
};

std::set<std::string> names_in(const fs::path& folder) {
  std::set<std::string> names;
  for (const auto& item : fs::directory_iterator(folder)) names.insert(item.path().filename());
  return names;
}

// The new files and the corpus's must pair off by their hashes. Their names do not matter.
void match_new_files(const Corpus& corpus, const Stage& stage, const std::set<std::string>& old) {
  std::multimap<uint64_t, const CorpusFile*> wanted;
  for (const CorpusFile& file : corpus.files) wanted.emplace(file.bytes, &file);
  Strings strays;
  for (const std::string& name : names_in(stage.folder())) {
    if (old.contains(name)) continue;
    const auto path = stage.product("work/" + name);
    const auto [first, last] = wanted.equal_range(path ? fs::file_size(*path) : UINT64_MAX);
    const Digest digest = path && first != last ? hash_file(*path) : Digest();
    const auto match = std::find_if(
        first, last, [&](const auto& candidate) { return matches(*candidate.second, digest); });
    if (match == last)
      strays.push_back(name);
    else
      wanted.erase(match);
  }
  if (!wanted.empty())
    throw Failure(fmt::format("{}: the decoder wrote no file with its hash ({} of {} are missing)",
                              printable(wanted.begin()->second->name), wanted.size(),
                              corpus.files.size()));
  if (!strays.empty())
    throw Failure(fmt::format("the decoder must write just the files of {}, but also wrote {}",
                              corpus.name, printable(strays.front())));
}

void decode_by_names(const Entry& entry, Stage& decoder, Budget& budget) {
  if (!is_file(decoder.folder() / own_main_source))
    throw Failure(fmt::format("{} holds no {}", decoder_name, own_main_source));
  const Strings names = data_files(entry);
  for (const std::string& name : names) {
    if (name == "decode" || fs::exists(decoder.folder() / name))
      throw Failure(
          fmt::format("the data file {} has the name of a file of the decoder's", printable(name)));
    File copy(decoder.folder() / name, O_WRONLY | O_CREAT | O_EXCL);
    copy_and_hash(entry.folder / data_prefix / name, copy);
  }
  decoder.build();
  const std::set<std::string> old = names_in(decoder.folder());
  if (names.empty()) budget.spend(decoder.run_on_name({}, budget.left()), decoder, "with no data");
  for (const std::string& name : names)
    budget.spend(decoder.run_on_name(name, budget.left()), decoder,
                 std::string(data_prefix) + name);
  match_new_files(entry.corpus, decoder, old);
}

fs::path decode_file(const CorpusFile& file, const fs::path& archive, Stage& decoder,
                     Budget& budget) {
  budget.spend(decoder.run_on_file(archive, archive_name, output_name, budget.left()), decoder,
               file.name);
  const auto restored = decoder.product(output_name);
  const std::string name = printable(file.name);
  if (!restored) throw Failure(name + ": the decoder wrote no plain file");
  if (const uint64_t bytes = fs::file_size(*restored); bytes != file.bytes)
    throw Failure(fmt::format("{}: the decoder wrote {} bytes, not the {} of the corpus manifest",
                              name, group_digits(bytes), group_digits(file.bytes)));
  if (!matches(file, hash_file(*restored)))
    throw Failure(name + ": the hash of what the decoder wrote differs from the corpus manifest's");
  return *restored;
}

// Otherwise any small file could be handed in as the compressor.
void encode_again(const CorpusFile& file, const fs::path& original, const fs::path& archive,
                  Stage& encoder, Budget& budget) {
  budget.spend(encoder.run_on_file(original, input_name, archive_name, budget.left()), encoder,
               file.name);
  const auto made = encoder.product(archive_name);
  if (!made || fs::file_size(*made) != fs::file_size(archive) ||
      hash_file(*made) != hash_file(archive))
    throw Failure(printable(file.name) +
                  ": the compressor does not make the entry's archive again");
}

}  // namespace

TrialOptions parse_trial_options(const std::string& timeout, const std::string& geekbench) {
  TrialOptions options;
  if (!timeout.empty()) options.timeout_s = parse_duration_s(timeout, "--timeout");
  if (!geekbench.empty())
    options.geekbench_score = parse_count(geekbench, "--geekbench", 1, 1 << 30);
  return options;
}

Trial run_trial(const Entry& entry, const TrialOptions& options) {
  const Sheet& sheet = entry.sheet;
  // These matter only where they lie under /usr or /etc, which is all that a command sees.
  std::vector<fs::path> hidden;
  for (const fs::path& path : {corpus_store(), cache_folder(), manifests_folder(), entry.folder})
    hidden.push_back(fs::weakly_canonical(path));
  Stage decoder(entry.folder / decoder_name, sheet.decoder, "decoder", hidden);
  Budget decoding(entry, options, "decoder");
  Budget encoding(entry, options, "compressor");
  Trial trial;
  const auto prepare = [&](Stage& stage, std::string_view role) {
    stage.build();
    if (stage.is_script())
      trial.warnings.push_back(fmt::format(
          "The {} is a script: its interpreter and the programs that it calls are not counted.",
          role));
  };

  if (entry.rules.self_contained_main) {
    decode_by_names(entry, decoder, decoding);
  } else {
    prepare(decoder, "decoder");
    std::optional<Stage> encoder;
    if (sheet.encoder)
      prepare(encoder.emplace(entry.folder / compressor_name, *sheet.encoder, "compressor", hidden),
              "compressor");
    const Strings names = data_files(entry);
    for (size_t i = 0; i < names.size(); ++i) {
      const CorpusFile& file = entry.corpus.files[i];
      const fs::path archive = entry.folder / data_prefix / names[i];
      const fs::path restored = decode_file(file, archive, decoder, decoding);
      if (encoder) encode_again(file, restored, archive, *encoder, encoding);
    }
  }

  trial.isolation = isolation_name();
  if (sandbox_fault())
    trial.warnings.emplace_back(
        "There was no isolation: the decoder could have read the originals.");
  trial.decode = decoding.spent();
  decoding.list_checks(options, trial);
  if (sheet.encoder) {
    trial.encode = encoding.spent();
    encoding.list_checks(options, trial);
  }
  return trial;
}

}  // namespace packscore
