#include "app/cli/launch.hpp"

#include <fmt/core.h>

#include <boost/scope_exit.hpp>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <future>
#include <new>

#include "app/cli/complain.hpp"
#include "app/command/commands.hpp"
#include "app/command/flags.hpp"
#include "sim/jobs/threads.hpp"
#include "sim/kernels/kernels.hpp"
#include "sim/mpi/launcher.hpp"

namespace slotq::cli {
namespace {

constexpr const char* join_timeout_variable = "SLOTQ_JOIN_SECONDS";

// A shard and a single replication are already one process's part of a job, and a merge simulates nothing.
bool shares_replications(const command::Invocation& invocation) {
  const std::string& name = invocation.request.command;
  if (name == "rerun") return true;
  const sim::SimulateOptions& options = invocation.run.simulate;
  return command::command_named(name).compute != nullptr && name != "solve" && invocation.run.simulated &&
         !options.shard && !options.only_replication;
}

std::chrono::seconds join_timeout_for(int ranks) {
  constexpr std::int64_t longest = 1'000'000;  // over a week, and far from overflowing the clock
  if (const char* text = std::getenv(join_timeout_variable))
    return std::chrono::seconds(command::FlagValue{join_timeout_variable, text}.whole(1, longest));
  // MPI starts within a second on one machine, and needs longer as the ranks grow in number.
  constexpr int usual_seconds = 30;
  constexpr int ranks_a_further_second = 10;
  return std::chrono::seconds(usual_seconds + ranks / ranks_a_further_second);
}

// MPI waits for ever for a rank that has ended or runs something else, and that wait cannot be cancelled.
[[noreturn]] void give_up_waiting(std::chrono::seconds timeout) {
  complain(
      fmt::format("not every rank has joined after {} s, so one has ended or runs another command. Give all ranks the "
                  "same command, or each its own --shard; to wait longer, set {}.",
                  timeout.count(), join_timeout_variable));
  std::_Exit(other_failure);
}

void report_dropping_out(const sim::Ranks& ranks, const char* reason) {
  complain(fmt::format("rank {} dropped out, and the other ranks do its share: {}", ranks.rank(), reason));
}

}  // namespace

void join_if_needed(const CommandLine& line, sim::Ranks& ranks) {
  const std::optional<int> launched = sim::launcher::ranks();
  if (!launched || !shares_replications(line.invocation)) return;
  sim::kernels_named(line.invocation.run.simulate.engine.simd);  // refuses a set that this rank's CPU lacks
  const std::chrono::seconds timeout = join_timeout_for(*launched);
  std::promise<void> joined;
  const std::future<void> has_joined = joined.get_future();
  std::thread timer = sim::start_thread([&] {
    if (has_joined.wait_for(timeout) == std::future_status::timeout) give_up_waiting(timeout);
  });
  BOOST_SCOPE_EXIT_ALL(&) {
    joined.set_value();
    timer.join();
  };
  std::vector<std::string> words = line.words;
  words.emplace_back("version " SLOTQ_VERSION);
  ranks.join(words);
}

void help_first_rank(const command::Invocation& invocation, sim::Ranks& ranks) {
  // The first rank hears the same signals, and tells the others when to end.
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, SIG_IGN);
  try {
    sim::with_threads(invocation.threads, [&] { ranks.help(invocation.run.simulate.engine.simd); });
  } catch (const std::bad_alloc&) {
    report_dropping_out(ranks, "out of memory.");
  } catch (const std::exception& error) {
    report_dropping_out(ranks, error.what());
  }
}

}  // namespace slotq::cli
