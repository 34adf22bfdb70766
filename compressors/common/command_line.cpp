// The command line that the compressors share.

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>

#include "compressors/common/by_name.hpp"
#include "compressors/common/progress.hpp"
#include "decoders/common/cores.hpp"

namespace packscore {
namespace {

constexpr int max_threads = 1024;

struct Call {
  std::string input = "-";
  std::string output = "-";
  std::string preset;
  bool decode = false;
  std::vector<std::string> files;
  FileRequest request;
  ArchiveSettings settings;
};

std::vector<Option> shared_options(ArchiveSettings& settings) {
  return {
      {"--threads", "N", "Threads to use; all cores by default. Never changes the output",
       [&](const std::string& text) {
         settings.threads = int(parse_integer(text, 1, max_threads));
       },
       true},
      {"--block-size", "SIZE", "Bytes coded as one block; 1GiB by default, and at most",
       [&](const std::string& text) {
         settings.block_bytes = parse_size(text, 1, max_block_bytes);
       }},
      {"--progress", "", "Show progress even if stderr is not a terminal",
       [&](const std::string&) { settings.show_progress = true; }, true},
      {"--quiet", "", "Show no progress",
       [&](const std::string&) { settings.show_progress = false; }, true},
  };
}

void declare(CLI::App& command, const std::vector<Option>& options, bool encodes) {
  for (const Option& option : options) {
    if (!encodes && !option.also_for_decode) continue;
    if (option.value_name.empty())
      command.add_flag(option.name)->description(option.help);
    else
      command.add_option(option.name)->description(option.help)->type_name(option.value_name);
  }
}

void apply_given(const CLI::App& command, const std::vector<Option>& options) {
  for (const Option& option : options) {
    const CLI::Option* given = command.get_option_no_throw(option.name);
    if (!given || given->count() == 0) continue;
    try {
      option.set(option.value_name.empty() ? "" : given->results().back());
    } catch (const UsageError& error) {
      throw UsageError(option.name + ": " + error.what());
    }
  }
}

void code(const Codec& codec, const Call& call) {
  const bool force = call.request.force;
  if (!force) refuse_terminal(call.request.action, call.input, call.output);
  InputFile input(call.input);
  OutputFile output(call.output, input, force);
  (call.decode ? decode_archive : encode_archive)(codec, input, output, call.settings);
  output.commit();
}

void inspect(const Codec& codec, const Call& call) {
  InputFile input(call.input);
  const std::string json = inspect_archive(codec, input);
  if (fputs(json.c_str(), stdout) < 0 || fflush(stdout) != 0) fail("cannot write to stdout");
}

// The first argument that is neither an option nor an option's value. After "--" it is a file.
std::optional<std::string> first_word(int argc, char** argv, const std::vector<Option>& options) {
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    if (word == "--" || word.size() < 2 || word[0] != '-') return word;
    const auto option = std::ranges::find(options, word, &Option::name);
    i += word == "--preset" || (option != options.end() && !option->value_name.empty()) ||
         (word[1] != '-' && word.back() == 'T');
  }
  return std::nullopt;
}

// The options of gzip and xz. Those that may contradict each other act in the order given.
void declare_file_options(CLI::App& app, const Codec& codec, Call& call) {
  FileRequest& request = call.request;
  const auto add = [&](const std::string& names, const std::string& help,
                       std::function<void()> act) {
    return app.add_flag_callback(names, std::move(act), help)->trigger_on_parse();
  };
  app.add_option("FILE", call.files,
                 "Files to compress or restore; stdin if there is none, or for -");
  app.add_flag("-c,--stdout", request.to_stdout, "Write to stdout, and keep the input");
  add("-t,--test", "Decode and check, but write nothing", [&] { request.action = Action::test; });
  add("-l,--list", "Print each archive's sizes", [&] { request.action = Action::list; });
  add("-k,--keep", "Keep the input, which is the default", [&] { request.remove_input = false; });
  add("--rm", "Remove the input once its output is on the disk",
      [&] { request.remove_input = true; });
  add("-v,--verbose", "Print a line for each file", [&] { request.verbose = true; });
  add("-q", "As --quiet", [&] { request.verbose = call.settings.show_progress = false; });
  const std::vector<std::string> presets = codec.presets();
  const std::string& usual = presets.front();
  const std::string best = std::ranges::count(presets, "best") > 0 ? "best" : usual;
  add("-1,-2,-3,-4,-5,-6,-7,-8,--fast", "The preset " + usual,
      [&call, usual] { call.preset = usual; });
  add("-9,--best", "The preset " + best, [&call, best] { call.preset = best; });
  const auto set_threads = [&](int count) {
    call.settings.threads = count > 0 ? count : call.settings.threads;
  };
  app.add_option_function<int>("-T", set_threads, "As --threads; 0 is all cores")
      ->type_name("N")
      ->check(CLI::Range(0, max_threads).description(""))
      ->take_last();
}

// Does the work, or says why it failed. Gives the exit status.
int status_of(const std::string& name, const std::string& input, const Call& call,
              const std::function<void()>& work) {
  const auto complain = [&](const char* cause) {
    fprintf(stderr, "%s: %s: %s\n", name.c_str(), input == "-" ? "stdin" : input.c_str(), cause);
    return 1;
  };
  try {
    work();
    return 0;
  } catch (const UsageError&) {
    throw;
  } catch (const std::bad_alloc&) {
    return complain(call.request.action == Action::encode
                        ? "out of memory; try a smaller --block-size"
                        : "out of memory");
  } catch (const std::exception& error) {
    return complain(error.what());
  }
}

// A file that fails does not keep the others from their turn.
int handle_files(const std::string& name, const Codec& codec, const Call& call) {
  if (call.request.action == Action::list) print_list_head();
  int status = 0;
  for (const std::string& file : call.files.empty() ? std::vector<std::string>{"-"} : call.files)
    status |=
        status_of(name, file, call, [&] { handle_file(codec, file, call.request, call.settings); });
  return status;
}

}  // namespace

int run_command_line(int argc, char** argv, Codec& codec) {
  const std::string name = std::filesystem::path(argv[0]).filename();
  Call call;
  call.preset = codec.presets().front();
  call.settings.threads = available_cores();
  call.settings.show_progress = can_redraw_progress();
  std::vector<Option> options = shared_options(call.settings);
  for (Option& option : codec.options()) options.push_back(std::move(option));

  const auto word = first_word(argc, argv, options);
  const bool has_command = word == "encode" || word == "decode" || word == "inspect";
  CLI::App app(
      codec.description() + "\nWith no command, it takes files and options as gzip and xz do.",
      name);
  app.set_version_flag("--version", name + " " PACKSCORE_VERSION);
  app.require_subcommand(0, 1);
  app.add_flag("-d,--decompress", call.decode, "Restore FILE from its archive");
  if (!has_command) declare_file_options(app, codec, call);
  CLI::App* encode = app.add_subcommand("encode", "Compress INPUT into OUTPUT");
  CLI::App* decode = app.add_subcommand("decode", "Restore the archive INPUT into OUTPUT");
  CLI::App* report = app.add_subcommand("inspect", "Print where an archive's bytes go, as JSON");
  report->add_option("ARCHIVE", call.input, "The archive, or - for stdin")->required();
  for (CLI::App* command : {&app, encode, decode}) {
    if (command != decode)
      command->add_option("--preset", call.preset, "The method and its settings")
          ->check(CLI::IsMember(codec.presets()))
          ->trigger_on_parse();
    command->add_flag("-f,--force", call.request.force, "Replace an existing output");
    declare(*command, options, command != decode);
    if (command == &app) continue;
    command->add_option("INPUT", call.input, "A file; stdin if missing or -");
    command->add_option("OUTPUT", call.output, "A file; stdout if missing or -");
  }

  // After a file's name, "encode" is one too.
  for (CLI::App* command : {encode, decode, report}) command->disabled(word && !has_command);
  try {
    app.parse(argc, argv);
    if (call.decode && encode->parsed()) throw UsageError("-d and encode contradict each other");
    call.decode |= decode->parsed();
    if (call.decode && call.request.action == Action::encode) call.request.action = Action::decode;
    codec.use_preset(call.preset);
    for (const CLI::App* command : {&app, encode, decode}) apply_given(*command, options);
    if (!has_command) return handle_files(name, codec, call);
    return status_of(name, call.input, call,
                     [&] { (report->parsed() ? inspect : code)(codec, call); });
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  } catch (const UsageError& error) {
    fprintf(stderr, "%s: %s\n", name.c_str(), error.what());
    return 2;
  }
}

}  // namespace packscore
