#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>
#include <vector>

#include "model/parts/disciplines/smallest.hpp"
#include "sim/station/packet.hpp"

namespace slotq::sim {

// A binary heap by the user's key, which is computed once, when a packet is inserted.
class SmallestRoom {
 public:
  static constexpr bool inserts_by_class = false;

  SmallestRoom(Smallest discipline, std::size_t classes) : discipline_(std::move(discipline)), classes_(classes) {}

  [[nodiscard]] bool needs_sizes() const { return discipline_.uses_service; }

  void insert(const Packet& packet, std::int64_t size) {
    heap_.push_back({key_of(packet, size), inserted_++, packet});
    std::push_heap(heap_.begin(), heap_.end(), is_later);
  }

  Packet take() {
    std::pop_heap(heap_.begin(), heap_.end(), is_later);
    const Packet first = heap_.back().packet;
    heap_.pop_back();
    return first;
  }

  template <class Test>
  void erase_if(const Test& test) {
    std::erase_if(heap_, [&](const Entry& entry) { return test(entry.packet); });
    std::make_heap(heap_.begin(), heap_.end(), is_later);
  }

  [[nodiscard]] double key_of(const Packet& packet, std::int64_t size) const {
    const std::array values{static_cast<double>(packet.arrival), static_cast<double>(size),
                            static_cast<double>(classes_ - packet.packet_class)};
    try {
      return discipline_.key(values);
    } catch (const InputError& error) {
      const std::string service = needs_sizes() ? fmt::format(", service = {}", size) : "";
      throw ModelError(discipline_.path, fmt::format("at arrival = {}{}, class = {} {}.", packet.arrival, service,
                                                     values[2], error.what()));
    }
  }

 private:
  struct Entry {
    double key;
    std::int64_t number;
    Packet packet;
  };

  static constexpr auto is_later = [](const Entry& a, const Entry& b) {
    return std::tie(a.key, a.number) > std::tie(b.key, b.number);
  };

  Smallest discipline_;
  std::size_t classes_;
  std::vector<Entry> heap_;
  std::int64_t inserted_ = 0;
};

}  // namespace slotq::sim
