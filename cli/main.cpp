#include <csignal>
#include <cstdio>
#include <new>

#include "cli/arguments.hpp"
#include "cli/deliver.hpp"
#include "cli/execute.hpp"
#include "model/error.hpp"
#include "report/columns.hpp"
#include "sim/threads.hpp"

namespace slotq::cli {
namespace {

enum ExitStatus : std::uint8_t { done = 0, disagreement = 1, bad_input = 2, other_failure = 3 };

ExitStatus run_program(std::vector<std::string> arguments, sim::Ranks& ranks) {
  auto parsed = parse_arguments(std::move(arguments));
  if (const auto* text = std::get_if<std::string>(&parsed)) {
    if (ranks.is_first()) print(*text);
    return done;
  }
  auto& invocation = std::get<command::Invocation>(parsed);
  if (!ranks.is_first()) {
    // The first rank hears the same signals, and tells the others when to end.
    for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_IGN);
    sim::with_threads(invocation.threads, [&] { ranks.help(); });
    return done;
  }
  check_outputs(invocation);
  const Outcome outcome = execute(invocation, ranks);
  deliver(invocation, outcome.result);
  if (outcome.failure) std::rethrow_exception(outcome.failure);
  return outcome.result.value("verdict", "") == "disagree" ? disagreement : done;
}

ExitStatus complain(const char* message, ExitStatus status) {
  std::fprintf(stderr, "slotq: %s\n", report::printable(message).c_str());
  return status;
}

ExitStatus run_and_report(std::vector<std::string> arguments) {
  std::optional<sim::Ranks> ranks;
  try {
    return run_program(std::move(arguments), ranks.emplace());
  } catch (const InputError& error) {
    return !ranks || ranks->is_first() ? complain(error.what(), bad_input) : done;
  } catch (const std::bad_alloc&) {
    return complain("out of memory.", other_failure);
  } catch (const std::exception& error) {
    return complain(error.what(), other_failure);
  }
}

}  // namespace
}  // namespace slotq::cli

int main(int argc, char** argv) {
  // A closed pipe or a file size limit is then an error that a write returns.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  return slotq::cli::run_and_report({argv + 1, argv + argc});
}
