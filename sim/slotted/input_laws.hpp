#pragma once

#include <array>
#include <optional>
#include <vector>

#include "model/slotted.hpp"
#include "sim/random/count_stream.hpp"

namespace slotq::sim {

struct SessionLaws {
  CountLaw starts;
  Sampler length;
  Sampler rate;
  PacketClass packet_class;
};

// The samplers for a model's random inputs: built once, shared by all replications and by both slotted engines.
struct InputLaws {
  explicit InputLaws(const SlottedQueue& queue);

  [[nodiscard]] bool are_constant() const;

  // Arrivals, in the form that the model has.
  std::optional<CountLaw> total;  // iid or marked arrivals; with `high`, the low ones
  std::optional<Sampler> marks;   // 1 for a high packet
  double high_share = 0;
  std::optional<CountLaw> high;
  std::optional<CountLaw> joint;  // high * joint_columns + low
  std::int64_t joint_columns = 0;
  std::int64_t joint_cells = 0;
  std::vector<SessionLaws> kinds;

  std::vector<Sampler> service;  // one, or by PacketClass

  // By state of the line; empty if it is always accessible.
  std::vector<Sampler> access;
  std::vector<Sampler> transitions;
  FineChoice first_line_state;  // stationary
};

}  // namespace slotq::sim
