#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace slotq {

// Something that a result reports, and all that estimates, tables and plots need to know about it.
struct Quantity {
  enum class Kind : std::uint8_t {
    distribution,  // has the metrics NAME.mean and NAME.variance, and a distribution
    probability,
    rate,
    figure,   // any other number, such as a correlation of the input
    balance,  // a difference whose mean is 0 in every model that has it; it is judged, but is no metric
  };
  enum class Unit : std::uint8_t { none, time, packets, service, sessions, tokens, packets_per_time };
  enum class ObservedFor : std::uint8_t {
    slot,  // or moment of continuous time
    served_packet,
    offered_packet,
    session,
    cycle,
    busy_period,
    update,  // a slot in which the age drops
    run,     // an independent run from the transient's start
    model,   // it is not observed, but follows from the input laws
  };

  std::string name;
  Kind kind = Kind::distribution;
  Unit unit = Unit::none;
  ObservedFor observed_for = ObservedFor::slot;
  // The duration that must have passed for one value to be seen, by its name: for a delay that is itself, and for a
  // policy's phase the cycle. Empty if a value shows at once.
  std::string span{};
  bool depends_on_service = true;
  bool is_sojourn = false;  // the time that a packet or a session stays, whose age is part of the queue's state
  std::size_t station = 0;  // in a row, from 0

  [[nodiscard]] bool is_transient() const { return observed_for == ObservedFor::run; }
  [[nodiscard]] bool is_own_span() const { return span == name; }
};

// What a metric says of its quantity. A quantity that is no distribution is its own and only metric.
enum class Statistic : std::uint8_t { value, mean, variance, pole, residue };

struct Metric {
  const Quantity* quantity;
  Statistic statistic;

  // The power of the quantity's values that the metric averages: 0 for a probability or a rate.
  [[nodiscard]] int order() const;
};

// The statistics that a quantity of this kind can have, and the name of each.
std::vector<Statistic> statistics_of(Quantity::Kind kind);
std::string metric_name(const std::string& quantity, Statistic statistic);

// The quantities that one model has, in the order in which they are reported.
class Catalogue {
 public:
  void add(Quantity quantity);

  [[nodiscard]] std::size_t stations() const { return stations_; }
  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  [[nodiscard]] const Quantity* find(const std::string& quantity) const;  // null if the model has none
  [[nodiscard]] const Quantity& at(const std::string& quantity) const;
  [[nodiscard]] std::optional<Metric> metric(const std::string& name) const;
  // Whether the metric is one of the averages by which queues are compared: a mean, or a share of the offered packets.
  [[nodiscard]] bool is_average(const std::string& name) const;

 private:
  std::vector<Quantity> quantities_;
  std::size_t stations_ = 1;
  std::map<std::string, std::size_t> positions_;
  std::map<std::string, std::pair<std::size_t, Statistic>> metrics_;
};

}  // namespace slotq
