// The x3 program: its presets and options.

#include "compressors/common/codec.hpp"
#include "compressors/common/progress.hpp"
#include "compressors/x3/inspect.hpp"
#include "compressors/x3/mixing_encoder.hpp"
#include "compressors/x3/paper_encoder.hpp"
#include "compressors/x3/search.hpp"
#include "compressors/x3/tree_builder.hpp"
#include "decoders/x3/decoder.hpp"

namespace packscore::x3 {
namespace {

constexpr uint64_t least_window_bytes = 64, most_window_bytes = 16 << 20;
constexpr uint64_t most_matches = 1 << 20, most_factor = 32;

// The mixing coder prunes what the parse gathers, so its parse can be generous. Longer fragments
// mean fewer decisions for each byte, and so more speed; sizes vary by about 2% with these values.
constexpr ParseOptions mixing_parse{.window_bytes = 1 << 15, .matches = 5, .lookahead = 0};

// The parse settles in 20 to 40 trials on a sample, and the contexts take 33 of their own. The
// paper's coder depends far more on the parse, so more of its trials code the whole input.
constexpr uint32_t default_trials = 64, paper_trials_per_whole = 3, mixing_trials_per_whole = 8;

Contexts parse_contexts(const std::string& text) {
  std::vector<const NamedContext*> found;
  for (size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
    end = text.find(',', start);
    const std::string name = text.substr(start, end - start);
    found.push_back(find_context(name));
    if (found.back()) continue;
    std::string message = "'" + name + "' is not a context; choose from";
    for (const NamedContext& context : named_contexts) (message += ' ') += context.name;
    throw UsageError(message);
  }
  if (found.size() != context_count) throw UsageError("give four contexts, with commas between");
  return {found[0], found[1], found[2], found[3]};
}

// The options that give these parameters without a search.
std::string as_options(const Parameters& parameters, bool paper) {
  const ParseOptions& parse = parameters.parse;
  std::string text = std::string("--preset ") + (paper ? "paper" : "default") + " --window " +
                     std::to_string(parse.window_bytes) + " --matches " +
                     std::to_string(parse.matches) + " --lookahead " +
                     std::to_string(parse.lookahead) + " --lookahead-inner " +
                     std::to_string(parse.lookahead_inner);
  if (parse.prefer_dictionary) text += " --prefer-dictionary";
  for (size_t i = 0; i < context_count && !paper; ++i)
    (text += i == 0 ? " --contexts " : ",") += parameters.contexts[i]->name;
  return text;
}

class X3 : public Codec {
 public:
  [[nodiscard]] Format format() const override { return x3::format; }

  [[nodiscard]] std::string description() const override {
    return "x3: an explicit dictionary of fragments, coded by index in context.";
  }

  [[nodiscard]] std::vector<std::string> presets() const override {
    return {"default", "paper", "best"};
  }

  void use_preset(const std::string& preset) override {
    paper_ = preset == "paper";
    optimize_ = preset == "best";
    given_.parse = paper_ ? ParseOptions() : mixing_parse;
    knobs_ = {Knob::matches, Knob::prefer_dictionary, Knob::lookahead_inner, Knob::lookahead};
    if (!paper_) knobs_.insert(Knob::contexts);
  }

  // They are applied in this order, which the checks of one against another rely on.
  std::vector<Option> options() override {
    return {
        {"--max-memory", "SIZE",
         "Limit for the dictionary and contexts, in encoder and decoder; 256MiB. Not for paper",
         [this](const std::string& text) { set_max_memory(text); }},
        {"--window", "SIZE", "How far ahead the parse looks (W); 8KiB for paper, else 32KiB",
         [this](const std::string& text) { set_window(text); }},
        number_option(
            "--matches",
            "A new fragment occurs more often than this in the window (M); 15 for paper, else 5",
            Knob::matches, given_.parse.matches, 1, most_matches),
        number_option(
            "--lookahead",
            "Protect a match at a fragment's last byte (F1); 0 is off; 4 for paper, else 0",
            Knob::lookahead, given_.parse.lookahead, 0, most_factor),
        number_option("--lookahead-inner",
                      "Protect matches that start inside a fragment (F2); 0, off, by default",
                      Knob::lookahead_inner, given_.parse.lookahead_inner, 0, most_factor),
        {"--prefer-dictionary", "", "Let a dictionary match beat a somewhat longer new fragment",
         [this](const std::string&) {
           given_.parse.prefer_dictionary = true;
           knobs_.erase(Knob::prefer_dictionary);
         }},
        {"--contexts", "A,B,C,D",
         "The four contexts, instead of an automatic choice. Not for paper",
         [this](const std::string& text) {
           if (paper_)
             throw UsageError("the paper preset has fixed contexts; use --preset default");
           given_.contexts = parse_contexts(text);
           knobs_.erase(Knob::contexts);
         }},
        {"--optimize", "", "Search for the best of the parameters not given, and print them",
         [this](const std::string&) { optimize_ = true; }},
        {"--trials", "N", "The search's budget; 64 by default",
         [this](const std::string& text) {
           if (!optimize_) throw UsageError("it needs --optimize or --preset best");
           trials_ = parse_integer(text, 1, 10000);
         }},
    };
  }

  [[nodiscard]] Framing framing() const override { return {.published = paper_}; }

  // A limit that the user gave holds for the whole process, so then one model exists at a time.
  [[nodiscard]] bool parallel_blocks() const override { return !memory_given_; }

  [[nodiscard]] Bytes encode_block(ByteSpan raw, const BlockContext& context) const override {
    if (optimize_) return encode_with_search(raw, context);
    if (paper_) return encode_paper(raw, given_.parse, context.progress);
    const IndexTree tree = build_index_tree(raw, given_.parse, memory_);
    return encode_mixing(raw, tree, masks_of(contexts_for(raw, tree)), memory_, context.progress);
  }

  [[nodiscard]] Bytes decode_block(ByteSpan payload, size_t raw_bytes,
                                   const BlockContext& context) const override {
    ThrottledProgress progress(context.progress);
    return x3::decode_block(payload, raw_bytes,
                            [&](Event event, size_t done, const RangeDecoder& coder) {
                              if (event != dictionary_entry) progress(done, coder.position);
                            });
  }

  [[nodiscard]] BlockReport inspect_block(ByteSpan payload, size_t raw_bytes) const override {
    return inspect_events(payload, raw_bytes);
  }

 private:
  // A knob that the user has set is no longer the search's to turn.
  Option number_option(const char* name, const char* help, Knob knob, uint32_t& value,
                       uint64_t least, uint64_t most) {
    return {name, "N", help, [=, this, &value](const std::string& text) {
              value = parse_integer(text, least, most);
              knobs_.erase(knob);
            }};
  }

  void set_max_memory(const std::string& text) {
    if (paper_) throw UsageError("the paper's dictionary has no limit; use --preset default");
    memory_.max_memory_bytes = parse_size(text, least_max_memory_bytes, uint64_t(1) << 40);
    memory_given_ = true;
    given_.parse.window_bytes =
        std::min<uint64_t>(given_.parse.window_bytes, memory_.window_bytes());
  }

  void set_window(const std::string& text) {
    given_.parse.window_bytes = parse_size(text, least_window_bytes, most_window_bytes);
    if (!paper_ && given_.parse.window_bytes > memory_.window_bytes())
      throw UsageError("--max-memory leaves room for " + std::to_string(memory_.window_bytes()) +
                       " bytes; raise it, or give a smaller window");
  }

  [[nodiscard]] Contexts contexts_for(ByteSpan raw, const IndexTree& tree) const {
    if (!knobs_.contains(Knob::contexts)) return given_.contexts;
    return choose_contexts(
        raw, [&](ByteSpan sample, const Parameters& parameters, const ProgressCallback& progress) {
          return encode_mixing(sample, tree, masks_of(parameters.contexts), memory_, progress);
        });
  }

  [[nodiscard]] Bytes encode_with_search(ByteSpan raw, const BlockContext& context) const {
    const Encoder encoder = [this](ByteSpan text, const Parameters& parameters,
                                   const ProgressCallback& progress) {
      if (paper_) return encode_paper(text, parameters.parse, progress);
      return encode_mixing(text, build_index_tree(text, parameters.parse, memory_),
                           masks_of(parameters.contexts), memory_, progress);
    };
    // The search starts from what the default preset would do, so it never ends up worse.
    Parameters start = given_;
    if (!paper_) start.contexts = contexts_for(raw, build_index_tree(raw, given_.parse, memory_));
    SearchResult result =
        search(raw, start, encoder,
               {knobs_, trials_, paper_ ? paper_trials_per_whole : mixing_trials_per_whole,
                memory_given_ ? 1 : context.threads, context.progress});
    fprintf(stderr, "%sx3: best of %u trials: %s\n", can_redraw_progress() ? "\r\033[K" : "",
            result.trials, as_options(result.parameters, paper_).c_str());
    return std::move(result.payload);
  }

  bool paper_ = false;
  bool optimize_ = false;
  bool memory_given_ = false;
  Parameters given_;
  std::set<Knob> knobs_;
  uint32_t trials_ = default_trials;
  MemoryPlan memory_;
};

}  // namespace
}  // namespace packscore::x3

int main(int argc, char** argv) {
  packscore::x3::X3 codec;
  return packscore::run_command_line(argc, argv, codec);
}
