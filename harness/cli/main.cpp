#include <CLI/CLI.hpp>
#include <csignal>

#include "harness/base/interrupt.hpp"
#include "harness/cli/command.hpp"

namespace packscore {
namespace {

// CLI11 splits an argument such as "[a,b]" into a list, but here it may be a file's name. So it
// gets a zero byte at its end, which no real argument can have, and loses it again after parsing.
std::string shielded(const std::string& argument) {
  return argument.starts_with('[') ? argument + '\0' : argument;
}
std::string unshielded(const std::string& argument) {
  return argument.substr(0, argument.find('\0'));
}

void declare(CLI::App& app, const Parameter& parameter) {
  CLI::Option* option = nullptr;
  if (bool* const* flag = std::get_if<bool*>(&parameter.target)) {
    option = app.add_flag(parameter.names, **flag, parameter.help);
  } else if (std::string* const* text = std::get_if<std::string*>(&parameter.target)) {
    option = app.add_option(parameter.names, **text, parameter.help)->transform(unshielded);
  } else {
    option = app.add_option(parameter.names, *std::get<Strings*>(parameter.target), parameter.help);
    option->transform(unshielded)->allow_extra_args(!parameter.names.starts_with('-'));
  }
  option->type_name(parameter.value_name)->required(parameter.required);
  if (!parameter.choices.empty()) option->check(CLI::IsMember(parameter.choices));
}

CLI::App& declare(CLI::App& app, const Command& command) {
  const Strings words = split(command.name, ' ');
  CLI::App* parent = &app;
  if (words.size() == 2) {
    const auto found =
        app.get_subcommands([&](CLI::App* sub) { return sub->check_name(words[0]); });
    parent = found.empty() ? app.add_subcommand(words[0], "Manage the corpus store") : found[0];
    parent->require_subcommand(1);
  }
  CLI::App* declared = parent->add_subcommand(words.back(), command.summary);
  if (command.summary.empty()) declared->group("");
  for (const Parameter& parameter : command.parameters) declare(*declared, parameter);
  return *declared;
}

int dispatch(int argc, char** argv) {
  CLI::App app("Scores lossless compressors by archive bytes plus decoder bytes.", "packscore");
  app.set_version_flag("--version", "packscore " PACKSCORE_VERSION);
  app.require_subcommand(0, 1);
  app.footer(
      "Exit status: 0, all is well; 1, a row or a check failed; 2, a wrong call or\n"
      "manifest; 3, nothing failed but something is blocked.");
  std::ranges::sort(commands(), {}, &Command::name);
  std::vector<const CLI::App*> declared;
  for (const Command& command : commands()) declared.push_back(&declare(app, command));
  Strings reversed;
  while (--argc > 0) reversed.push_back(shielded(argv[argc]));
  try {
    app.parse(reversed);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? exit_ok : exit_usage;
  }
  for (size_t i = 0; i < declared.size(); ++i) {
    if (!declared[i]->parsed()) continue;
    const int status = commands()[i].run();
    if (fflush(stdout) != 0 || ferror(stdout)) throw Failure("cannot write to stdout");
    return status;
  }
  fputs(app.help().c_str(), stderr);
  return exit_usage;
}

int complain(const std::exception& error, int status) {
  fflush(stdout);
  fprintf(stderr, "packscore: %s\n", error.what());
  return status;
}

}  // namespace

}  // namespace packscore

int main(int argc, char** argv) {
  using namespace packscore;
  signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as a failed write
  try {
    return dispatch(argc, argv);
  } catch (const Interrupted& error) {
    return complain(error, 128 + error.signal_number);
  } catch (const UsageError& error) {
    return complain(error, exit_usage);
  } catch (const Blocked& error) {
    return complain(error, exit_blocked);
  } catch (const std::exception& error) {
    return complain(error, exit_failed);
  }
}
