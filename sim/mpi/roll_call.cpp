#include "sim/mpi/roll_call.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/split.hpp>

namespace slotq::sim {
namespace {

using Words = std::vector<std::string>;

constexpr int roll_call_tag = 100;  // apart from the tags of the tasks
constexpr char separator = '\0';    // which no argument can hold

// The first of the words that the others lack, quoted, or all of them if only their order or number differs.
std::string own_part(const Words& words, const Words& others) {
  const auto is_missing_from = [](const Words& list) {
    return [&list](const std::string& word) { return std::find(list.begin(), list.end(), word) == list.end(); };
  };
  const auto own = std::find_if(words.begin(), words.end(), is_missing_from(others));
  if (own != words.end()) return '"' + *own + '"';
  if (std::any_of(others.begin(), others.end(), is_missing_from(words))) return "nothing";
  return '"' + boost::join(words, " ") + '"';
}

std::string complaint(int rank, const Words& theirs, const Words& first) {
  return fmt::format(
      "the ranks of a launch share one command, but rank {} has {} where rank 0 has {}. Give all ranks the same "
      "arguments (--threads and --simd may differ), or give each its own --shard.",
      rank, own_part(theirs, first), own_part(first, theirs));
}

// Empty if all ranks agree.
std::string hear_all(int ranks, const Words& words) {
  std::string difference;
  for (int rank = 1; rank < ranks; ++rank) {
    Words theirs;
    boost::split(theirs, messages::wait_for(rank).bytes, [](char character) { return character == separator; });
    if (difference.empty() && theirs != words) difference = complaint(rank, theirs, words);
  }
  return difference;
}

}  // namespace

std::optional<std::string> roll_call(const messages::World& world, const Words& words) {
  std::string difference;
  if (world.rank == 0) {
    difference = hear_all(world.size, words);
    for (int rank = 1; rank < world.size; ++rank) messages::send(rank, roll_call_tag, difference);
  } else {
    messages::send(0, roll_call_tag, boost::join(words, std::string(1, separator)));
    difference = messages::wait_for(0).bytes;
  }
  if (difference.empty()) return std::nullopt;
  return difference;
}

}  // namespace slotq::sim
