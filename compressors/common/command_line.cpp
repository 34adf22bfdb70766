// The command line that the compressors share.
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "compressors/common/archive.hpp"
#include "compressors/common/progress.hpp"
#include "decoders/common/cores.hpp"

namespace packscore {
namespace {

constexpr int max_threads = 1024;

struct Call {
  std::string input = "-";
  std::string output = "-";
  std::string preset;
  bool force = false;
  bool decode = false;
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
  if (!call.force && !call.decode && call.output == "-" && isatty(STDOUT_FILENO))
    throw UsageError("will not write an archive to a terminal; see --help");
  if (!call.force && call.decode && call.input == "-" && isatty(STDIN_FILENO))
    throw UsageError("will not read an archive from a terminal; see --help");
  InputFile input(call.input);
  OutputFile output(call.output, input, call.force);
  (call.decode ? decode_archive : encode_archive)(codec, input, output, call.settings);
  output.commit();
}

void inspect(const Codec& codec, const Call& call) {
  InputFile input(call.input);
  const std::string json = inspect_archive(codec, input);
  if (fputs(json.c_str(), stdout) < 0 || fflush(stdout) != 0) fail("cannot write to stdout");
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

  CLI::App app(codec.description() + "\nWith no command, it is a filter from stdin to stdout.",
               name);
  app.set_version_flag("--version", name + " " PACKSCORE_VERSION);
  app.require_subcommand(0, 1);
  app.add_flag("-d,--decompress", call.decode, "As a filter, decode");
  CLI::App* encode = app.add_subcommand("encode", "Compress INPUT into OUTPUT");
  CLI::App* decode = app.add_subcommand("decode", "Restore the archive INPUT into OUTPUT");
  CLI::App* report = app.add_subcommand("inspect", "Print where an archive's bytes go, as JSON");
  report->add_option("ARCHIVE", call.input, "The archive, or - for stdin")->required();
  for (CLI::App* command : {&app, encode, decode}) {
    if (command != decode)
      command->add_option("--preset", call.preset, "The method and its settings")
          ->check(CLI::IsMember(codec.presets()));
    command->add_flag("-f,--force", call.force, "Replace an existing output");
    declare(*command, options, command != decode);
    if (command == &app) continue;
    command->add_option("INPUT", call.input, "A file; stdin if missing or -");
    command->add_option("OUTPUT", call.output, "A file; stdout if missing or -");
  }

  const auto complain = [&](const std::string& cause) {
    const std::string input = call.input == "-" ? "stdin" : call.input;
    fprintf(stderr, "%s: %s: %s\n", name.c_str(), input.c_str(), cause.c_str());
    return 1;
  };
  try {
    app.parse(argc, argv);
    if (call.decode && encode->parsed()) throw UsageError("-d and encode contradict each other");
    call.decode |= decode->parsed();
    codec.use_preset(call.preset);
    for (const CLI::App* command : {&app, encode, decode}) apply_given(*command, options);
    report->parsed() ? inspect(codec, call) : code(codec, call);
    return 0;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  } catch (const UsageError& error) {
    fprintf(stderr, "%s: %s\n", name.c_str(), error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    return complain(call.decode ? "out of memory" : "out of memory; try a smaller --block-size");
  } catch (const std::exception& error) {
    return complain(error.what());
  }
}

}  // namespace packscore
