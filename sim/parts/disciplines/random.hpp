#pragma once

#include <utility>
#include <vector>

#include "model/parts/disciplines/random.hpp"
#include "sim/station/packet.hpp"

namespace slotq::sim {

class RandomRoom {
 public:
  static constexpr bool inserts_by_class = false;

  RandomRoom(const RandomOrder& /*discipline*/, std::size_t /*classes*/) {}

  void insert(const Packet& packet) { packets_.push_back(packet); }

  template <class Inputs>
  Packet take(Inputs& inputs) {
    if (packets_.size() > 1) std::swap(packets_[inputs.pick(std::ssize(packets_))], packets_.back());
    const Packet chosen = packets_.back();
    packets_.pop_back();
    return chosen;
  }

  template <class Test>
  void erase_if(const Test& test) {
    std::erase_if(packets_, test);
  }

 private:
  std::vector<Packet> packets_;
};

}  // namespace slotq::sim
