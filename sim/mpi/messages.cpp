#include "sim/mpi/messages.hpp"

#include <stdexcept>

#include "model/error.hpp"
#include "sim/mpi/launcher.hpp"

#ifdef SLOTQ_WITH_MPI
#include <mpi.h>

#include <chrono>
#include <climits>
#include <thread>
#endif

namespace slotq::sim::messages {

#ifdef SLOTQ_WITH_MPI

World join() {
  launcher::claim_only_start();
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

std::optional<Message> poll(std::optional<int> source) {
  MPI_Status status;
  int arrived = 0;
  // A probe also drives MPI's progress engine, so a second probe may find a message that the first did not.
  for (int probe = 0; probe < 2 && arrived == 0; ++probe)
    MPI_Iprobe(source.value_or(MPI_ANY_SOURCE), MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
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

World join() {
  throw InputError(
      "this slotq was built without MPI, so each rank would run the whole job. Install libopenmpi-dev and "
      "build again, or give each rank its own --shard.");
}

// One rank alone never gets this far.
void leave() { throw std::logic_error("MPI is not built in"); }
void send(int /*rank*/, int /*tag*/, const std::string& /*bytes*/) { leave(); }
std::optional<Message> poll(std::optional<int> /*source*/) { return std::nullopt; }

#endif

Message wait_for(int source) {
  std::optional<Message> message;
  while (!message) message = poll(source);
  return std::move(*message);
}

}  // namespace slotq::sim::messages
