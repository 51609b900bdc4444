#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <string>

#include "model/catalogue.hpp"
#include "model/model.hpp"
#include "sim/options.hpp"
#include "sim/random/stream.hpp"
#include "sim/statistics/tally.hpp"

namespace slotq::sim {

// Thrown out of a replication that was asked to stop.
class Interrupted : public std::exception {};

// One replication starts empty, runs for `warmup` unobserved, and then measures for `length` slots or time.
struct Window {
  double warmup = 0;
  double length = 0;
  bool with_transient = true;  // also make the independent runs for the model's transient, if it has one
  const std::atomic<bool>* stop = nullptr;

  void throw_if_stopped() const {
    if (stop != nullptr && stop->load(std::memory_order_relaxed)) throw Interrupted();
  }
};

// What the planning of a job must know about an engine. Lengths are in slots, or in the model's time.
struct EngineTraits {
  std::string name;
  bool slotted = true;         // lengths are whole numbers
  double time_unit = 1;        // a power of ten near the time between events
  double default_length = 0;   // a second or two of work, with at most two significant digits
  double input_memory = 0;     // the slowest time scale of the inputs alone, which a short pilot might not meet
  bool deterministic = false;  // no input is random, so what a run did not see cannot happen
  double replay_length = 0;    // if above 0, each replication replays a trace this long, and has no steady state
  std::string note{};          // for the user, on why a faster engine declined the model
  std::vector<std::size_t> of_open_stability{};  // as in the model
};

// One estimate, as far as the trust in its error bar goes.
struct MetricEstimate {
  Metric metric;
  double estimate = 0;
  double std_error = 0;

  [[nodiscard]] const Quantity& quantity() const { return *metric.quantity; }
  [[nodiscard]] int order() const { return metric.order(); }
};

// Simulates one model. Immutable, so replications may run at once.
class Engine {
 public:
  explicit Engine(const Model& model) : catalogue_(catalogue_of(model)) {}
  virtual ~Engine() = default;

  [[nodiscard]] const Catalogue& catalogue() const { return catalogue_; }

  [[nodiscard]] virtual EngineTraits traits() const = 0;
  [[nodiscard]] virtual Tally replicate(const StreamKey& key, const Window& window) const = 0;

  // Why this metric's error bar cannot be trusted after a run of this length, for a reason that lies in the input
  // laws and that the run itself need not show; empty if there is none.
  [[nodiscard]] virtual std::string caveat(const MetricEstimate& metric, double length) const = 0;

 private:
  Catalogue catalogue_;
};

std::unique_ptr<Engine> make_engine(const Model& model, const EngineOptions& options = {});

}  // namespace slotq::sim
