#include "sim/tuned/counters/block_waiting.hpp"

#include <algorithm>

namespace slotq::sim {

BlockWaiting::BlockWaiting(const SlottedQueue& queue, const Catalogue& catalogue, const Kernels& kernels)
    : kernels_(kernels),
      servers_(queue.servers),
      counts_wait_(catalogue.find("wait") != nullptr),
      counts_queue_(catalogue.find("queue") != nullptr),
      needs_content_while_off_(!servers_.serve_batches() && (counts_queue_ || servers_.count > 1)),
      wait_(queue),
      waits_(wait_, kernels),
      queues_(queue_, kernels) {}

void BlockWaiting::prepare(BlockState& block) {
  if (!counts_queue_ || !servers_.serve_batches()) return;
  block.taken_in_slot = taken_.reserve(block.slots);
  std::fill_n(block.taken_in_slot, block.slots, 0);
}

void BlockWaiting::count(const BlockState& block) {
  if (block.taken_in_slot != nullptr) count_queue_of_batches(block);
  if (!block.measuring) return;
  // A wait is counted when its packet departs.
  if (counts_wait_)
    for (const Exits& served : block.served) {
      const PacketList& packets = *served.packets;
      waits_.add_differences(packets[Attribute::taken], packets[Attribute::arrival], served.count,
                             packets[Attribute::packet_class], served.of_class.value_or(0));
    }
  for (auto [first, end] : block.accumulating) {
    slots_off_ += end - first;
    if (!needs_content_while_off_ || first == end) continue;
    if (first == 0) {
      queues_.add(static_cast<Int>(block.backlog));
      ++first;
    }
    std::copy(block.content_after + first - 1, block.content_after + end - 1, queues_.room(end - first));
    queues_.commit(end - first);
  }
}

void BlockWaiting::count_queue_of_batches(const BlockState& block) {
  Int* held = block.taken_in_slot;
  for (std::size_t i = 0; i < block.departed; ++i) --held[block.departure[i]];
  kernels_.running_sum(held, held_, held, block.slots);
  if (block.measuring) {
    queues_.add(static_cast<Int>(block.backlog) - held_);
    kernels_.difference(block.content_after, held, 0, queues_.room(block.slots), block.slots - 1);
    queues_.commit(block.slots - 1);
  }
  held_ = held[block.slots - 1];
}

// Servers that are on hold as many packets as they can, and those that are off hold none.
Histogram BlockWaiting::queue_from(const Sample& content) {
  queues_.flush();
  Histogram queue;
  const Sample while_off = queue_.sample().listed();
  for (std::size_t i = 0; i < content.bins.size(); ++i) {
    const std::int64_t present = content.value_of_bin(i);
    const double off = present < std::ssize(while_off.bins) ? while_off.bins[present] : 0;
    if (off > 0) queue.add(present, static_cast<std::uint64_t>(off));
    queue.add(std::max<std::int64_t>(0, present - servers_.count), static_cast<std::uint64_t>(content.bins[i] - off));
  }
  return queue;
}

double BlockWaiting::busy_servers(const Sample& content) {
  if (servers_.count == 1) return content.weight - content.bins.front() - static_cast<double>(slots_off_);
  return content.weight * (content.mean - queue_from(content).sample().mean);
}

void BlockWaiting::report(const Sample& content, Tally& tally) {
  waits_.flush();
  queues_.flush();
  if (counts_wait_) wait_.report("wait", tally);
  if (counts_queue_) tally.quantities["queue"] = (servers_.serve_batches() ? queue_ : queue_from(content)).sample();
}

}  // namespace slotq::sim
