#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analytic/taylor.hpp"
#include "model/limits.hpp"
#include "model/slotted.hpp"

// Every form of arrivals, seen as sessions: iid packets are sessions of one slot and one packet. The solvers count
// work, in slots of access to the line; with service times of one slot that is the number of packets.
namespace slotq::analytic::sessions {

// The most values of an input law that are held as a table.
inline constexpr std::int64_t widest_listed_law = 4 * static_cast<std::int64_t>(limits::listed_values);

// A kind of session with a positive rate of starts. In the thesis its pgfs are B, L and P.
struct Source {
  Distribution starts;
  Distribution length = Distribution::constant(1);
  Distribution rate = Distribution::constant(1);
  Distribution service = Distribution::constant(1);

  [[nodiscard]] double packet_rate() const { return starts.mean() * length.mean() * rate.mean(); }
  // Whether its sessions send one packet a slot and end after each with the same probability.
  [[nodiscard]] bool sends_geometric_trains() const;
};

// A tagged session or packet, whose delay is computed.
struct Tag {
  enum class Follows : std::uint8_t { session, packet };

  Follows follows;
  std::size_t source;
  Distribution other_starts;             // the other sessions of that source that start in the same slot
  std::optional<std::int64_t> length{};  // of the session, if it is given
  bool length_biased = false;            // the session is drawn in proportion to its length, which is geometric

  // The probability that the session ends, or the packet arrives, in slot `age` of the session.
  [[nodiscard]] double weight(const Source& of, std::int64_t age) const;
};

// A reported delay: a mixture of the delays of some tags.
struct TaggedQuantity {
  struct Share {
    std::size_t tag;
    double weight;
  };
  std::string name;
  std::vector<Share> shares;
};

// The first three factorial moments; infinity where one diverges.
struct FactorialMoments {
  explicit FactorialMoments(const Taylor& pgf);

  double first;
  double second;
  double third;

  [[nodiscard]] double variance() const { return second + first - first * first; }
};

struct Traffic {
  std::vector<Source> sources;
  std::vector<Tag> tags{};
  std::vector<TaggedQuantity> delays{};
  std::vector<std::string> like_delay{};      // quantities that have the law of `delay`
  std::optional<std::size_t> biased_train{};  // a length-biased tag, if geometric trains are the only traffic

  [[nodiscard]] double packet_rate() const;
  [[nodiscard]] bool unit_service() const;
  [[nodiscard]] bool heavy_tailed() const;

  // Kim's batch: all the work of the sessions that start in one slot. Its pgf is a(z), here for real z >= 0.
  [[nodiscard]] FactorialMoments batch_moments() const;
  [[nodiscard]] double batch_pgf(double z) const;
  [[nodiscard]] double batch_pgf_derivative(double z) const;
};

// None if the classes have their own service times but share one law of arrivals.
std::optional<Traffic> traffic_of(const SlottedArrivals& arrivals, const SlottedService& service);

// The work that an active session brings in one slot.
FactorialMoments slot_work_moments(const Source& source);
double slot_work_pgf(const Source& source, double z);

// The size-biased law less 1, whose pgf is F'(z) / F'(1): how many others a random member of a batch finds in it.
Distribution reduced_size_biased(const Distribution& batch);

// An upper bound on E[(X - n)^+].
double excess_bound(const Distribution& law, std::int64_t n);

}  // namespace slotq::analytic::sessions
