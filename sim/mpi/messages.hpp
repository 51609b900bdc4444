#pragma once

#include <optional>
#include <string>

// A thin wrapper around MPI, which sends strings of bytes between two ranks. Only one thread at a time may call it.
namespace slotq::sim::messages {

struct World {
  int rank;
  int size;
};

struct Message {
  int source;
  int tag;
  std::string bytes;
};

// Starts MPI, and waits until every rank has. Throws InputError if slotq was built without it, or it cannot start
// again.
World join();
void leave();

void send(int rank, int tag, const std::string& bytes);
// Returns a message from the given rank, or from any, if one has arrived. Otherwise it sleeps briefly and returns
// nothing. MPI's blocking calls are avoided because they busy-wait.
std::optional<Message> poll(std::optional<int> source = std::nullopt);
// The next message from this rank.
Message wait_for(int source);

}  // namespace slotq::sim::messages
