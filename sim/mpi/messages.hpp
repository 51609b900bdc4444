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

// Starts MPI if a launcher made this process one of several. Throws InputError if slotq was then built without it.
std::optional<World> join();
void leave();

void send(int rank, int tag, const std::string& bytes);
// A message that has arrived. If none has, this naps briefly, since MPI's own waiting would spin on a core.
std::optional<Message> poll();

}  // namespace slotq::sim::messages
