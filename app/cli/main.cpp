#include <csignal>
#include <new>

#include "app/cli/arguments.hpp"
#include "app/cli/complain.hpp"
#include "app/cli/deliver.hpp"
#include "app/cli/execute.hpp"
#include "app/cli/launch.hpp"
#include "model/error.hpp"

namespace slotq::cli {
namespace {

ExitStatus run_program(std::vector<std::string> arguments, sim::Ranks& ranks) {
  auto parsed = parse_arguments(std::move(arguments));
  if (const auto* text = std::get_if<std::string>(&parsed)) {
    print(*text);
    return done;
  }
  auto& line = std::get<CommandLine>(parsed);
  command::Invocation& invocation = line.invocation;
  join_if_needed(line, ranks);
  if (!ranks.is_first()) {
    help_first_rank(invocation, ranks);
    return done;
  }
  check_outputs(invocation);
  const Outcome outcome = execute(invocation, ranks);
  deliver(invocation, outcome.result);
  if (outcome.failure) std::rethrow_exception(outcome.failure);
  return outcome.result.value("verdict", "") == "disagree" ? disagreement : done;
}

ExitStatus run_and_report(std::vector<std::string> arguments) {
  // The ranks part only after a complaint is printed, since a launcher ends them all as soon as one has failed.
  sim::Ranks ranks;
  try {
    return run_program(std::move(arguments), ranks);
  } catch (const InputError& error) {
    if (ranks.is_first()) complain(error.what());  // the other ranks have the same complaint
    return bad_input;
  } catch (const std::bad_alloc&) {
    complain("out of memory.");
  } catch (const std::exception& error) {
    complain(error.what());
  }
  return other_failure;
}

}  // namespace
}  // namespace slotq::cli

int main(int argc, char** argv) {
  // A closed pipe or a file size limit is then an error that a write returns.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  return slotq::cli::run_and_report({argv + 1, argv + argc});
}
