#include "sim/mpi/messages.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "model/error.hpp"

#ifdef SLOTQ_WITH_MPI
#include <mpi.h>

#include <chrono>
#include <climits>
#include <thread>
#endif

namespace slotq::sim::messages {
namespace {

bool launched_as_one_of_several() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return std::getenv("PMIX_RANK") != nullptr && tasks != nullptr && std::string_view(tasks) != "1";
}

}  // namespace

#ifdef SLOTQ_WITH_MPI

std::optional<World> join() {
  if (!launched_as_one_of_several()) return std::nullopt;
  int threading = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
  if (threading < MPI_THREAD_SERIALIZED)
    throw std::runtime_error("this MPI library cannot be called from a second thread.");
  World world{};
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  return world;
}

void leave() { MPI_Finalize(); }

void send(int rank, int tag, const std::string& bytes) {
  if (bytes.size() > INT_MAX) throw std::length_error("a message between ranks would have more than 2 GiB.");
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

std::optional<Message> poll() {
  MPI_Status status;
  int arrived = 0;
  // A probe that finds nothing also moves the traffic along, so a second one may find it.
  for (int probe = 0; probe < 2 && arrived == 0; ++probe)
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return std::nullopt;
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(size, '\0')};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.source, message.tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return message;
}

#else

std::optional<World> join() {
  if (!launched_as_one_of_several()) return std::nullopt;
  throw InputError(
      "this slotq was built without MPI, so each rank would run the whole job. Install libopenmpi-dev and "
      "build again, or use --shard.");
}

// One rank alone never gets this far.
void leave() { throw std::logic_error("MPI is not built in"); }
void send(int /*rank*/, int /*tag*/, const std::string& /*bytes*/) { leave(); }
std::optional<Message> poll() { return std::nullopt; }

#endif

}  // namespace slotq::sim::messages
