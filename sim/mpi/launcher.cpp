#include "sim/mpi/launcher.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdlib>
#include <cstring>
#include <string>

#include "model/error.hpp"

namespace slotq::sim::launcher {
namespace {

std::optional<int> number_in(const char* variable) {
  const char* text = std::getenv(variable);
  int number = 0;
  if (text == nullptr || std::from_chars(text, text + std::strlen(text), number).ec != std::errc()) return std::nullopt;
  return number;
}

// A PMIx launcher has a folder on each machine, which it removes at its end. Each rank leaves a mark there.
bool pmix_rank_has_started_before() {
  const char* folder = std::getenv("PMIX_SERVER_TMPDIR");
  const char* launch = std::getenv("PMIX_NAMESPACE");
  const std::optional<int> rank = number_in("PMIX_RANK");
  if (folder == nullptr || launch == nullptr || !rank) return false;
  const std::string mark = fmt::format("{}/slotq-{}-{}", folder, launch, *rank);
  const int descriptor = open(mark.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor < 0) return errno == EEXIST;
  close(descriptor);
  return false;
}

// A PMI launcher gives each rank one socket, which is of no further use once the launcher has closed its end.
bool pmi_socket_is_closed() {
  pollfd socket{.fd = number_in("PMI_FD").value_or(-1), .events = 0, .revents = 0};
  return poll(&socket, 1, 0) > 0 && (socket.revents & POLLHUP) != 0;
}

}  // namespace

std::optional<int> ranks() {
  std::optional<int> size = number_in("OMPI_COMM_WORLD_SIZE");
  if (!size) size = number_in("PMI_SIZE");
  if (!size && number_in("PMIX_RANK")) size = number_in("SLURM_STEP_NUM_TASKS");
  return size > 1 ? size : std::nullopt;
}

void claim_only_start() {
  if (pmix_rank_has_started_before() || pmi_socket_is_closed())
    throw InputError(
        "an earlier command of this launch has used MPI, which a rank cannot start a second time. Give each "
        "command that simulates its own mpirun, or give each rank its own --shard.");
}

}  // namespace slotq::sim::launcher
