#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analytic/general/parts/source.hpp"
#include "model/slotted.hpp"

// The general solver: a Markov chain that is built from whatever parts the model has. docs/methods/general.md explains
// it.
namespace slotq::analytic::general {

// The order of service. Under `other` the content may still be known, but no packet can be followed.
enum class Order : std::uint8_t { fifo, lifo, priority, reservation, other };

// The facts about a queue that decide which chains describe it.
struct Queue {
  explicit Queue(const SlottedQueue& station);

  const SlottedQueue& parts;
  std::vector<PacketClass> classes;  // those that have packets, the lowest first
  Order order;                       // priority and reservation are fifo if only one class has packets
  bool preempts;
  bool services_differ;  // among the classes that have packets
  // The law of the successive services, if they are independent of each other and of all else. The content is then that
  // of a fifo queue with one class.
  std::optional<Distribution> common_service;

  [[nodiscard]] std::optional<int> capacity() const { return parts.admission.capacity; }
  [[nodiscard]] bool inserts_by_class() const { return order == Order::priority || order == Order::reservation; }
  [[nodiscard]] bool has_work_line() const { return !parts.line.work.empty(); }
  // Whether a packet's class says nothing about when it came or with whom.
  [[nodiscard]] bool classes_are_marks() const {
    return classes.size() == 1 || std::holds_alternative<MarkedArrivals>(parts.arrivals);
  }
  // Whether the unfinished work alone is a Markov chain, together with the states of the source, the line and the
  // policy.
  [[nodiscard]] bool conserves_work() const { return !capacity() && parts.servers.places() == 1; }
  [[nodiscard]] int reserved_places() const;
  [[nodiscard]] std::string name_of(PacketClass packet_class) const;  // empty if the model has just one class

  // All packets in the first group.
  [[nodiscard]] Grouping together() const { return Grouping(std::max<std::size_t>(2, class_count(parts.arrivals))); }
  // The classes below this one, this one and those above it.
  [[nodiscard]] Grouping around(PacketClass packet_class) const;
  // A group for each class that has packets. Throws OutOfReach if they are too many.
  [[nodiscard]] Grouping apart() const;
};

}  // namespace slotq::analytic::general
