// A subcommand, described without CLI11, which only main.cpp includes.
#pragma once

#include <functional>
#include <variant>

#include "harness/base/error.hpp"
#include "harness/base/text.hpp"

namespace packscore {

struct Parameter {
  std::string names;       // "-c,--compressor", or "CORPUS" for a positional one
  std::string value_name;  // such as "FILE"; empty for a switch or a positional one
  std::string help;
  std::variant<bool*, std::string*, Strings*> target;
  bool required = false;
  Strings choices = {};
};

struct Command {
  std::string name;     // "run", or "corpus fetch"
  std::string summary;  // empty hides the command from help
  std::vector<Parameter> parameters;
  std::function<int()> run;  // gives the exit status
};

std::vector<Command>& commands();

// A file adds its commands by defining one of these, in a namespace named after the file.
struct Registration {
  explicit Registration(Command command);
};

}  // namespace packscore
