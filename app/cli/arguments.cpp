#include "app/cli/arguments.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <boost/algorithm/string/trim.hpp>

#include "app/cli/examples.hpp"
#include "app/cli/manual.hpp"
#include "app/command/commands.hpp"
#include "app/command/flags.hpp"
#include "model/error.hpp"

namespace slotq::cli {

using namespace command;

namespace {

constexpr const char* closing_help =
    "\nExample:\n  slotq run model.json --set rho=0.8 --slots 1e9\n\n"
    "MODEL is a JSON file, or - for standard input. slotq --man gives the man page, and slotq --completion\nthe script "
    "for bash.\n"
    "Exit status: 0 done; 1 a disagreement or a failed claim; 2 bad input; 3 anything else.";

std::string operand_name(const Command& command) {
  return boost::trim_copy_if(command.operand, boost::is_any_of("[.]"));
}

void add_arguments(CLI::App& parser, const Command& command) {
  const bool several = command.operand.ends_with("...");
  parser.add_option(operand_name(command))
      ->required(!command.operand.starts_with('['))
      ->expected(1, several ? -1 : 1)
      ->allow_extra_args(several)
      ->group("");
  for (const Flag& flag : flags()) {
    if ((flag.group & command.flag_groups) == 0) continue;
    CLI::Option* option =
        flag.is_switch() ? parser.add_flag(flag.name) : parser.add_option(flag.name)->type_name(flag.value_name);
    option->description(flag.help)->group(title_of(flag.group))->take_all();
  }
}

class HelpFormatter final : public CLI::Formatter {
 public:
  HelpFormatter() { column_width(28); }

  std::string make_usage(const CLI::App* app, std::string /*name*/) const override {
    if (app->get_parent() == nullptr)
      return "Usage: slotq COMMAND MODEL [FLAGS]     (slotq COMMAND --help lists the flags)\n";
    return fmt::format("Usage: slotq {} {} [FLAGS]\n", app->get_name(), command_named(app->get_name()).operand);
  }
};

void refuse_extras(const CLI::App& parser, const Command& command, const Invocation& invocation) {
  for (const std::string& extra : parser.remaining()) {
    if (extra == "--") continue;
    if (extra.starts_with("-")) flag_named(extra, invocation);
    throw InputError(
        fmt::format("slotq {} takes one {}, but \"{}\" is a second.", command.name, operand_name(command), extra));
  }
}

// Of a switch only the last mention counts, and none is left if that turns it off.
std::vector<std::string> values_of(const Flag& flag, const CLI::App& parser) {
  const CLI::Option* option = parser.get_option_no_throw(flag.name);
  if (option == nullptr) return {};
  if (!flag.is_switch()) return option->results();
  bool is_on = false;
  for (const std::string& text : option->results()) is_on = FlagValue{flag.name, text}.is_on();
  if (!is_on) return {};
  return {""};
}

CommandLine command_line_from(const CLI::App& parser) {
  const Command& command = command_named(parser.get_name());
  Invocation invocation;
  invocation.request.command = command.name;
  refuse_extras(parser, command, invocation);
  invocation.operands = parser.get_option(operand_name(command))->results();
  std::vector<std::string> words{command.name};
  words.insert(words.end(), invocation.operands.begin(), invocation.operands.end());
  for (const Flag& flag : flags())
    for (const std::string& text : values_of(flag, parser)) {
      apply_flag(flag, text, invocation);
      if (!flag.tunes_machine()) words.push_back(flag.is_switch() ? flag.name : flag.name + "=" + text);
    }
  return {std::move(invocation), std::move(words)};
}

}  // namespace

std::variant<CommandLine, std::string> parse_arguments(std::vector<std::string> arguments) {
  CLI::App app("slotq: simulated and exact queueing delays side by side, with a verdict.", "slotq");
  app.formatter(std::make_shared<HelpFormatter>())
      ->footer(closing_help)
      ->require_subcommand(1)
      ->allow_extras()
      ->group("Commands");
  app.set_version_flag("--version", "slotq " SLOTQ_VERSION);
  if (arguments.empty()) throw InputError("a command is needed, as in: slotq run model.json. See slotq --help.");
  if (arguments.front() == "help" && arguments.size() > 1) arguments = {arguments[1], "--help"};
  if (arguments.front() == "help") arguments = {"--help"};
  const std::string first = arguments.front();
  if (first == "--man") return man_page();
  if (first == "--completion") return bash_completion();
  if (first != "--help" && first != "-h" && first != "--version") command_named(first);
  for (const Command& command : commands()) {
    CLI::App& parser = *app.add_subcommand(command.name, command.help);
    if (command.name == first) add_arguments(parser, command);  // those of all would take a millisecond
  }
  std::reverse(arguments.begin(), arguments.end());
  try {
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::CallForVersion&) {
    return app.version() + "\n";
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. See slotq {} --help.", error.what(), first));
  }
  CommandLine line = command_line_from(*app.get_subcommands().front());
  if (first != "examples") return line;
  const std::vector<std::string>& names = line.invocation.operands;
  return names.empty() ? list_of_examples() : example_named(names.front());
}

}  // namespace slotq::cli
