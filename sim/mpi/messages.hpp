#pragma once

#include <optional>
#include <string>

// The little of MPI that the ranks use: strings of bytes between two of them. One thread at a time may call it.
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
// A message that has arrived, from this rank or from any. If none has, this naps briefly, since MPI's own waiting
// would spin on a core.
std::optional<Message> poll(std::optional<int> source = std::nullopt);
// The next message from this rank.
Message wait_for(int source);

}  // namespace slotq::sim::messages
