#include "compressors/x3/search.hpp"

#include <mutex>

#include "compressors/x3/sample.hpp"
#include "decoders/common/tasks.hpp"

namespace packscore::x3 {
namespace {

using Ladder = std::span<const uint32_t>;

// Sizes change slowly with M, so steps of 40% miss the best by about 0.1%.
constexpr std::array<uint32_t, 15> matches_ladder{1,  2,  3,  5,  7,   10,  15, 20,
                                                  28, 40, 56, 80, 120, 180, 256};
// The ratio is jagged in the factors: on nci, F1 = 8, 9 and 10 give 18.7, 19.1 and 19.0.
constexpr std::array<uint32_t, 11> factor_ladder{0, 1, 2, 3, 4, 6, 8, 9, 10, 12, 16};

// At a sixteenth, the trials on the sample cost at most half as much as those on the whole. Below
// 512 KiB a dictionary has hardly formed.
constexpr size_t sample_share = 16, least_sample_bytes = 1 << 19, most_sample_bytes = 1 << 24;
constexpr size_t sample_pieces = 16;

uint32_t step_along(Ladder ladder, uint32_t value, int steps) {
  const auto rung = std::ranges::lower_bound(ladder, value) - ladder.begin();
  return ladder[std::clamp<ptrdiff_t>(rung + steps, 0, std::ssize(ladder) - 1)];
}

struct Trial {
  Parameters parameters;
  double bytes = 0;  // of the whole input: measured, or foreseen from the sample
};

// Runs trials on one sample, or on the whole input, within a budget.
class Stage {
 public:
  Stage(const Sample& sample, size_t raw_bytes, const Encoder& encoder, uint32_t budget,
        int threads, std::function<void(uint64_t)> worked)
      : sample_(sample),
        raw_bytes_(raw_bytes),
        encoder_(encoder),
        budget_(budget),
        threads_(threads),
        worked_(std::move(worked)) {}

  // From the best to the worst. Of equals, the earlier trial comes first.
  [[nodiscard]] const std::vector<Trial>& ranking() const { return trials_; }
  [[nodiscard]] Parameters best() const { return trials_.front().parameters; }
  Bytes take_best_payload() { return std::move(best_payload_); }

  // Tries the candidates that are new, side by side. Returns whether one of them is now the best.
  bool run(const std::vector<Parameters>& candidates) {
    const size_t first = trials_.size();
    for (const Parameters& candidate : candidates)
      if (trials_.size() < budget_ &&
          std::ranges::count(trials_, candidate, &Trial::parameters) == 0)
        trials_.push_back({candidate});
    std::vector<Bytes> payloads(trials_.size());
    run_tasks(trials_.size() - first, threads_,
              [&](size_t i) { payloads[first + i] = measure(trials_[first + i]); });

    const size_t winner = std::ranges::min_element(trials_, {}, &Trial::bytes) - trials_.begin();
    if (winner >= first) best_payload_ = std::move(payloads[winner]);
    std::ranges::stable_sort(trials_, {}, &Trial::bytes);
    return winner >= first;
  }

 private:
  // A sample's first half pays for much of the learning, which the whole input pays for only once.
  // So the rest of the input is foreseen at the rate of the sample's second half.
  Bytes measure(Trial& trial) const {
    const ByteSpan text = sample_.bytes();
    uint64_t reported = 0;
    uint64_t first_half_raw = 0;
    uint64_t first_half_coded = 0;
    Bytes payload = encoder_(text, trial.parameters, [&](uint64_t raw_done, uint64_t coded_bytes) {
      worked_(raw_done - reported);
      reported = raw_done;
      if (raw_done / report_bytes > text.size() / 2 / report_bytes) return;
      first_half_raw = raw_done;
      first_half_coded = coded_bytes;
    });
    trial.bytes = double(payload.size());
    if (sample_.is_whole()) return payload;
    const double rate =
        double(payload.size() - first_half_coded) / double(text.size() - first_half_raw);
    trial.bytes += rate * double(raw_bytes_ - text.size());
    return {};
  }

  const Sample& sample_;
  size_t raw_bytes_;
  const Encoder& encoder_;
  size_t budget_;
  int threads_;
  std::function<void(uint64_t)> worked_;
  std::vector<Trial> trials_;
  Bytes best_payload_;
};

Parameters with_matches_moved(Parameters parameters, int steps) {
  parameters.parse.matches = step_along(matches_ladder, parameters.parse.matches, steps);
  return parameters;
}

// The neighbours of `from` along one knob of the parse, `stride` rungs away.
std::vector<Parameters> neighbours(const Parameters& from, Knob knob, int stride,
                                   bool matches_free) {
  std::vector<Parameters> moves;
  for (const int steps : {-stride, stride}) {
    Parameters move = from;
    ParseOptions& parse = move.parse;
    if (knob == Knob::matches) move = with_matches_moved(from, steps);
    if (knob == Knob::prefer_dictionary) parse.prefer_dictionary = steps > 0;
    if (knob == Knob::lookahead)
      parse.lookahead = step_along(factor_ladder, parse.lookahead, steps);
    if (knob == Knob::lookahead_inner)
      parse.lookahead_inner = step_along(factor_ladder, parse.lookahead_inner, steps * stride);
    if (move == from) continue;
    moves.push_back(move);
    // Every knob, turned up, keeps the dictionary smaller. So the best settings lie along a valley
    // in which M falls as the others rise, and one knob alone could not follow it.
    if (knob != Knob::matches && matches_free)
      moves.push_back(with_matches_moved(move, steps > 0 ? -2 : 2));
  }
  return moves;
}

// Tries each context that is not in use, in one place of the best set.
void replace_context(Stage& stage, size_t place) {
  std::vector<Parameters> moves;
  const Parameters from = stage.best();
  for (const NamedContext& context : named_contexts) {
    if (std::ranges::count(from.contexts, &context) > 0) continue;
    moves.emplace_back(from).contexts[place] = &context;
  }
  stage.run(moves);
}

void try_usual_contexts(Stage& stage, const Parameters& from) {
  std::vector<Parameters> moves;
  for (const Contexts& contexts : usual_context_sets) moves.push_back({from.parse, contexts});
  stage.run(moves);
}

void climb(Stage& stage, const std::set<Knob>& knobs, int stride) {
  for (const Knob knob : knobs) {
    if (knob == Knob::contexts) continue;
    while (stage.run(neighbours(stage.best(), knob, stride, knobs.contains(Knob::matches)))) {
    }
  }
}

// Single steps, until nothing improves or the budget is spent.
void settle(Stage& stage, const std::set<Knob>& knobs) {
  for (size_t tried = 0; tried < stage.ranking().size();) {
    tried = stage.ranking().size();
    climb(stage, knobs, 1);
  }
}

// The contexts first, then the parse with long strides.
void explore(Stage& stage, const Parameters& start, const std::set<Knob>& knobs) {
  stage.run({start});
  if (knobs.contains(Knob::contexts)) {
    try_usual_contexts(stage, start);
    for (size_t place = context_count; place-- > 1;) replace_context(stage, place);
  }
  climb(stage, knobs, 2);
  settle(stage, knobs);
}

// A sample misjudges F1 and M most, since they decide which fragments pay off in the long run. So
// the finalists are the start and the sample's best, each with another F1 too, and a point far down
// the valley, which suits long and regular inputs. Then come single steps along M, downwards first,
// and along the other knobs.
void run_finalists(Stage& whole, const std::vector<Trial>& ranking, const Parameters& start,
                   const std::set<Knob>& knobs) {
  std::vector<Parameters> finalists{start, ranking.front().parameters};
  const auto rival = std::ranges::find_if(ranking, [&](const Trial& trial) {
    return trial.parameters.parse.lookahead != ranking.front().parameters.parse.lookahead;
  });
  if (rival != ranking.end()) finalists.push_back(rival->parameters);
  if (start.parse.lookahead > 0 && knobs.contains(Knob::lookahead) &&
      knobs.contains(Knob::matches)) {
    Parameters far = with_matches_moved(start, -3);
    far.parse.lookahead = 2 * start.parse.lookahead;
    finalists.push_back(far);
  }
  whole.run(finalists);
  if (knobs.contains(Knob::lookahead)) whole.run(neighbours(start, Knob::lookahead, 2, false));
  if (knobs.contains(Knob::matches))
    while (whole.run({with_matches_moved(whole.best(), -1)})) {
    }
  settle(whole, knobs);
  // Sizes jump by about 1% between neighbours, so the runners-up get their steps too.
  for (size_t rank = 1; rank < whole.ranking().size(); ++rank) {
    const Parameters from = whole.ranking()[rank].parameters;
    for (const Knob knob : knobs)
      if (whole.run(neighbours(from, knob, 1, knobs.contains(Knob::matches)))) settle(whole, knobs);
  }
}

}  // namespace

SearchResult search(ByteSpan raw, const Parameters& start, const Encoder& encoder,
                    const SearchOptions& options) {
  const bool sampled = raw.size() > 2 * least_sample_bytes && options.trials > 2;
  const size_t sample_bytes =
      std::clamp(raw.size() / sample_share, least_sample_bytes, most_sample_bytes);
  const uint32_t whole_trials =
      sampled ? std::max(2U, options.trials / options.trials_per_whole) : options.trials;
  const uint32_t sample_trials = options.trials - whole_trials;

  std::mutex mutex;
  double done_bytes = 0;
  const double work_bytes =
      double(sample_bytes) * sample_trials + double(raw.size()) * whole_trials;
  const auto worked = [&](uint64_t bytes) {
    const std::lock_guard lock(mutex);
    done_bytes += double(bytes);
    if (options.progress)
      options.progress(uint64_t(done_bytes / work_bytes * double(raw.size())), 0);
  };

  const Sample everything(raw, raw.size(), sample_pieces);
  Stage whole(everything, raw.size(), encoder, whole_trials, options.threads, worked);
  std::vector<Trial> ranking;
  if (sampled) {
    const Sample sample(raw, sample_bytes, sample_pieces);
    Stage stage(sample, raw.size(), encoder, sample_trials, options.threads, worked);
    explore(stage, start, options.knobs);
    ranking = stage.ranking();
  }
  sampled ? run_finalists(whole, ranking, start, options.knobs)
          : explore(whole, start, options.knobs);
  return {whole.best(), whole.take_best_payload(),
          uint32_t(ranking.size() + whole.ranking().size())};
}

Contexts choose_contexts(ByteSpan raw, const Encoder& encoder) {
  // The four trials then cost a sixteenth of the encode itself, once the input is over 1 MiB.
  const Sample sample(raw, std::clamp<size_t>(raw.size() / 64, 1 << 14, 1 << 20), 4);
  Stage stage(sample, raw.size(), encoder, usual_context_sets.size(), 1, [](uint64_t) {});
  try_usual_contexts(stage, {});
  return stage.best().contexts;
}

}  // namespace packscore::x3
